# A dense MILP.
param n;
param m := ceil(n / 3);
param a {i in 1..m, j in 1..n} := 1 + (i*i*31 + j*j*17 + i*j*7) mod 997;
var x {1..n} binary;
maximize f: sum {j in 1..n} (500 + j*j*13 mod 101) * x[j];
s.t. fits {i in 1..m}: sum {j in 1..n} a[i,j] * x[j] <= 150*n;
