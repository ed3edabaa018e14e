# A leading firm commits to its output. Its rivals then compete in quantities, each given the others'.
param n := 50;
set FIRMS := 1..n;
param choke := 100;                          # the price at which nothing sells
param cost {k in FIRMS} := 10 + 40 * k / n;
param capacity := 8;
param own_cost := 5;

var lead >= 0, <= choke;
var price = choke - lead - sum {k in FIRMS} firm[k].output;
maximize profit: (price - own_cost) * lead;

equilibrium {
  follower firm {k in FIRMS} {
    var output >= 0, <= capacity;
    maximize margin: (price - cost[k]) * output;
  }
}
