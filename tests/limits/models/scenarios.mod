# A semi-infinite problem whose worst case is hard to find.
param n;
var x {0..n-1} >= -1, <= 1;
var t >= -100*n, <= 100*n;
minimize F: t + sum {j in 0..n-1} (x[j] - 0.5)^2;
forall {
  var y {0..n-1} >= -1, <= 1;
  s.t. worst: sum {j in 0..n-1} (sin(4*y[j] + j) * x[j] + y[j] * y[(j + 1) mod n] * x[(j + 2) mod n]) <= t;
}
