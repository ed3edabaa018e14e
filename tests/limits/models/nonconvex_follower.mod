# A bilevel problem whose follower has many local minima.
param n;
var x {0..n-1} >= -1, <= 1;
minimize F: sum {j in 0..n-1} (x[j]^2 + y[j] * x[(j + 1) mod n] + y[j]);
follower {
  var y {0..n-1} >= -1, <= 1;
  minimize f: sum {j in 0..n-1} (sin(4*y[j] + j) * x[j] + y[j] * y[(j + 1) mod n] + y[j]^3);
  s.t. ball: sum {j in 0..n-1} y[j]^2 <= n/2;
}
