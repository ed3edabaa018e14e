# A convex MINLP whose continuous part is large.
param n;
var b {0..9} binary;
var x {0..n-1} >= -5, <= 5;
minimize f: sum {k in 0..9} (k + 1) * b[k] + sum {j in 0..n-1} (exp(x[j] - x[(7*j + 1) mod n]) - (j mod 5) * x[j]);
s.t. ball {j in 0..n-1}: x[j]^2 + (x[(j*j + 3) mod n] - 0.5)^2 + x[(j + 1) mod n]^4 <= 1 + b[j mod 10];
