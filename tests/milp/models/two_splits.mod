# Two independent market split problems, each of which takes some dozens of nodes.
param a{k in 1..2, i in 1..2, j in 1..10} := 1 + floor(1e4 * abs(sin(k + i * j^2))) mod 100;
var b{1..2, 1..10} binary;
var over{1..2, 1..2} >= 0;
var under{1..2, 1..2} >= 0;
minimize miss: sum {k in 1..2, i in 1..2} (over[k,i] + under[k,i]);
subject to split{k in 1..2, i in 1..2}: sum {j in 1..10} a[k,i,j] * b[k,j] - over[k,i] + under[k,i] = 250;
