# Independent knapsack problems, one for each region.
param n;
var take {1..n, 1..16} binary;
maximize f: sum {r in 1..n, j in 1..16} (40 + (r*r*13 + j*j*29 + r*j) mod 37) * take[r,j];
s.t. fits {r in 1..n, i in 1..3}: sum {j in 1..16} (20 + (i*i*31 + j*j*17 + (i + r)*j*7) mod 47) * take[r,j] <= 300;
