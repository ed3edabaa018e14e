# An infeasible problem whose smallest conflict is long, and so slow to explain.
param n;
var x {0..n} >= 0, <= n;
minimize f: x[0];
s.t. rises {j in 1..n}: x[j] >= x[j-1] + 1.5;
