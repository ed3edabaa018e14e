# A convex MINLP with switches.
param n;
var open {1..n} binary;
var x {1..n, 1..n} >= 0, <= 1;
minimize f: sum {i in 1..n} ((20 + i*i mod 11) * open[i] + exp(sum {j in 1..n} x[i,j] / n))
            + sum {i in 1..n, j in 1..n} (1 + (i*i*31 + j*j*17 + i*j*7) mod 47) * x[i,j]^2;
s.t. served {j in 1..n}: sum {i in 1..n} x[i,j] = 1;
s.t. switched {i in 1..n, j in 1..n}: x[i,j] <= open[i];
