# A dense nonconvex quadratic over a box.
param n;
var x {1..n} >= 0, <= 1;
minimize f: sum {i in 1..n, j in i..n} ((i*i*31 + j*j*17 + i*j*7) mod 101 - 50) * x[i] * x[j]
            + sum {i in 1..n} (i*i*13 mod 41 - 20) * x[i];
