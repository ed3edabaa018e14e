# Where to build warehouses, and how large, before the towns' demand is known. Shipping is planned afterwards.
set SITES;
set TOWNS;
param fixed_cost {SITES};
param unit_cost {SITES};
param largest {SITES};
param usual {TOWNS};
param surge {TOWNS};
param freight {SITES, TOWNS};

var build {SITES} binary;
var size {SITES} >= 0;
var shipping >= 0;
minimize cost: sum {s in SITES} (fixed_cost[s]*build[s] + unit_cost[s]*size[s]) + shipping;
subject to built {s in SITES}: size[s] <= largest[s]*build[s];

forall demand {
  var high {TOWNS} >= 0, <= 1;
  where few: sum {t in TOWNS} high[t] <= 2;

  exists plan {
    var ship {SITES, TOWNS} >= 0;
    subject to stock {s in SITES}: sum {t in TOWNS} ship[s, t] <= size[s];
    subject to serve {t in TOWNS}: sum {s in SITES} ship[s, t] >= usual[t] + surge[t]*high[t];
    subject to bill: sum {s in SITES, t in TOWNS} freight[s, t]*ship[s, t] <= shipping;
  }
}

data;
param: SITES: fixed_cost unit_cost largest :=
  port    900  12  500
  valley  600  15  400
  ridge   700  11  400;
param: TOWNS: usual surge :=
  north  120  60
  east    90  30
  south  150  45
  west    80  70
  centre 110  40;
param freight: north east south west centre :=
  port     21    6    9    25    14
  valley   15   19    7    10     8
  ridge     5   17   24     9    13;
