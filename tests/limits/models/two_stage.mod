# A linear two-stage robust problem: sites are opened, and then serve demands of which a few rise.
param n;
var open {1..n} binary;
var size {1..n} >= 0, <= 100;
var worst >= 0, <= 1e5;
minimize F: sum {i in 1..n} ((30 + i*i mod 17) * open[i] + (2 + i mod 3) * size[i]) + worst;
s.t. built {i in 1..n}: size[i] <= 12 * open[i] + 3 * (i mod 4) * open[i];
forall {
  var rise {1..n} >= 0, <= 1;
  where few: sum {j in 1..n} rise[j] <= 2;
  exists {
    var ship {1..n, 1..n} >= 0;
    s.t. supply {i in 1..n}: sum {j in 1..n} ship[i,j] <= size[i];
    s.t. demand {j in 1..n}: sum {i in 1..n} ship[i,j] >= 3 + j mod 4 + 3 * rise[j];
    s.t. cost: sum {i in 1..n, j in 1..n} (1 + (i*i*31 + j*j*17 + i*j*7) mod 13) * ship[i,j] <= worst;
  }
}
