# A producer chooses how much to offer in each period, knowing that its offer moves the market's price.
set PERIODS;
set RIVALS;
param demand {PERIODS} >= 0;    # MW
param capacity {RIVALS} >= 0;   # MW
param bid {RIVALS} >= 0;        # per MWh
param own_capacity := 90;
param own_cost := 12;

var offer {PERIODS} >= 0, <= own_capacity;
maximize profit: sum {t in PERIODS} (balance[t].dual - own_cost) * own[t];

# The operator meets demand at least cost. The price is the dual of the balance.
follower market {
  var own {PERIODS} >= 0, <= own_capacity;
  var output {r in RIVALS, PERIODS} >= 0, <= capacity[r];
  minimize cost: sum {t in PERIODS} (own_cost * own[t] + sum {r in RIVALS} bid[r] * output[r, t]);
  subject to offered {t in PERIODS}: own[t] <= offer[t];
  subject to balance {t in PERIODS}: own[t] + sum {r in RIVALS} output[r, t] = demand[t];
}

data;
param: PERIODS: demand := night 130  day 220;
param: RIVALS: capacity bid :=
  wind    40   5
  coal    70  30
  gas     60  55
  peaker 100 120;
