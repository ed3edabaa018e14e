# The leader blocks items of the follower's knapsacks.
param n;
param value {j in 1..n} := 500 + j*j*13 mod 101;
var x {1..n} binary;
minimize F: sum {j in 1..n} value[j] * y[j];
s.t. budget: sum {j in 1..n} (10 + j*j mod 23) * x[j] <= 5*n;
follower {
  var y {1..n} binary;
  maximize f: sum {j in 1..n} value[j] * y[j];
  s.t. fits {i in 1..5}: sum {j in 1..n} (1 + (i*i*31 + j*j*17 + i*j*7) mod 997) * y[j] <= 120*n;
  s.t. blocked {j in 1..n}: y[j] <= 1 - x[j];
}
