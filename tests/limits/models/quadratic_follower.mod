# A sparse bilevel problem with a convex quadratic follower.
param n;
var x {0..n-1} >= 0, <= 2;
minimize F: sum {j in 0..n-1} ((x[j] - 1)^2 + (j*j mod 7 - 2) * y[j]);
follower {
  var y {0..n-1} >= 0, <= 2;
  minimize f: sum {j in 0..n-1} (y[j] - x[(7*j + 1) mod n] + (j mod 3) / 2)^2;
  s.t. covered {i in 1..n}: sum {k in 1..3} y[((i*i*k + 7919*i*k*k + 31*k) mod 100003) mod n] >= 2 + x[i - 1];
}
