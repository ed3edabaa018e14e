# A sparse MILP whose relaxation is slow to solve.
param n;
var x {0..n-1} binary;
minimize f: sum {j in 0..n-1} (10 + j*j mod 7) * x[j];
s.t. covered {i in 1..2*n}: sum {k in 1..5} x[((i*i*k + 7919*i*k*k + 31*k) mod 100003) mod n] >= 1;
