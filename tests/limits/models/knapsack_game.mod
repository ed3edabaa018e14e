# The leader blocks items within a budget, and the follower packs the rest.
param n;
param weight {j in 1..n} := 10 + (j*j*31 + j*7) mod 89;
param profit {j in 1..n} := weight[j] + 10;
var block {1..n} binary;
minimize F: sum {j in 1..n} profit[j] * pack[j];
s.t. budget: sum {j in 1..n} (10 + (j*j*j*17 + j) mod 83) * block[j] <= 15 * n;
follower {
  var pack {1..n} binary;
  maximize f: sum {j in 1..n} profit[j] * pack[j];
  s.t. fits: sum {j in 1..n} weight[j] * pack[j] <= 20 * n;
  s.t. blocked {j in 1..n}: pack[j] + block[j] <= 1;
}
