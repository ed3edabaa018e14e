# Which reactors to build, and how much to feed each, to meet an order at least cost.
set UNITS;
param fixed_cost {UNITS};
param running_cost {UNITS};
param yield {UNITS};
param max_feed {UNITS};
param order := 4;
param feed_price := 1.8;

var build {UNITS} binary;
var feed {UNITS} >= 0;
var product {UNITS} >= 0;

minimize cost:
  sum {u in UNITS} (fixed_cost[u] * build[u] + feed_price * feed[u] + running_cost[u] * feed[u]^2);
subject to built {u in UNITS}: feed[u] <= max_feed[u] * build[u];
subject to conversion {u in UNITS}: product[u] <= yield[u] * log(1 + feed[u]);
subject to demand: sum {u in UNITS} product[u] >= order;
subject to one_site: build['tubular'] + build['fluidised'] <= 1;

data;
param: UNITS: fixed_cost running_cost yield max_feed :=
  stirred     3.5   0.10   1.0   10
  tubular     5.0   0.05   1.6    8
  fluidised   7.5   0.02   2.1   12
  batch       1.5   0.30   0.7    5;
