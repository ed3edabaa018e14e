# A dense convex MIQP.
param n;
var x {1..n} integer >= -3, <= 3;
minimize f: sum {i in 1..n} (sum {j in 1..n} ((i*i*31 + j*j*17 + i*j*7) mod 19 - 9) * x[j] - i*i mod 23 + 0.5)^2;
