# A nonconvex problem with a chain of nonlinear equalities.
param n;
var x {0..n} >= -2, <= 2;
var u {1..n} >= -1, <= 1;
minimize f: sum {i in 1..n} (sin(5*x[i] + i) + x[i]*u[i]);
s.t. step {i in 1..n}: x[i] = 0.5*x[i-1]*u[i] + sin(x[i-1] + i) + u[i]^3;
