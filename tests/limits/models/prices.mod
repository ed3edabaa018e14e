# Prices for a follower with a curved utility, so that its optimality conditions are not linear.
param n;
var price {1..n} >= 0.2, <= 3;
maximize F: sum {j in 1..n} (price[j] - 0.1 * j) * buy[j];
follower {
  var buy {1..n} >= 0, <= 10;
  maximize f: sum {j in 1..n} ((1 + j mod 3) * log(1 + buy[j]) - price[j] * buy[j]);
  s.t. store: sum {j in 1..n} buy[j] <= n;
}
