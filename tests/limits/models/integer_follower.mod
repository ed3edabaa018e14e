# A dense linear bilevel problem with an integer follower.
param n;
param a {i in 1..n, j in 1..2*n} := (i*i*31 + j*j*17 + i*j*7) mod 47 - 15;
var x {1..n} integer >= 0, <= 10;
minimize F: sum {j in 1..n} ((j*j mod 13 - 6) * x[j] + (1 + j*j mod 17) * y[j]);
follower {
  var y {1..n} integer >= 0, <= 10;
  maximize f: sum {j in 1..n} (1 + j*j*j mod 19) * y[j];
  s.t. fits {i in 1..n}: sum {j in 1..n} (a[i,j] * x[j] + a[i,n+j] * y[j]) <= 30*n;
}
