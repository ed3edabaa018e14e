# A convex follower of ten coupled variables, written with products so that no single term shows its convexity.
var x >= -1, <= 1;
minimize F: (x - 0.3)^2 + y[1] - y[10];
follower {
  var y{1..10} >= -2, <= 2;
  minimize f: sum {i in 1..10, j in 1..10} y[i]*y[j]/(1 + abs(i - j)) + sum {i in 1..10} (exp(y[i]/4) - x*i*y[i]/5);
}
