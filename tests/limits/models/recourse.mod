# An existence-constrained problem with equalities in its recourse.
param n;
var x {0..n-1} >= 0, <= 5;
minimize F: sum {j in 0..n-1} (1 + j mod 3) * x[j];
forall {
  var y {0..n-1} >= 0, <= 1;
  exists {
    var z {0..n-1} >= -1, <= 1;
    var flow {0..n-1} >= -5, <= 5;
    s.t. balance {j in 0..n-1}: flow[j] + flow[j]^3 / 10 = sin(3*y[j]) + z[j] - z[(j + 1) mod n] * y[j];
    s.t. fits {j in 0..n-1}: flow[j]^2 + (z[j] - y[(j + 1) mod n])^2 <= x[j];
  }
}
