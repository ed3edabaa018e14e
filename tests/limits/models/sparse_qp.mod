# A continuous convex quadratic program.
param n;
var x {0..n-1} >= 0, <= 1;
minimize f: sum {j in 0..n-1} ((x[j] - x[(7*j + 1) mod n])^2 + (1 + j*j mod 7) * x[j]^2);
s.t. covered {i in 1..n}: sum {k in 1..4} x[((i*i*k + 7919*i*k*k + 31*k) mod 100003) mod n] >= 1 + (i mod 5)/5;
