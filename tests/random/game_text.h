#pragma once

#include <string>
#include <vector>

namespace stackel::sample {

/// A small interdiction or pricing game, in a random spelling. The leader minimises.
struct Game {
  /// With the leader's variables x0, x1 and so on as variables, or as parameters with these values.
  std::string text() const;
  std::string text_at(const std::vector<int>& choice) const;

  int choices = 0;  ///< the number of the leader's variables
  int least = 0;    ///< the bounds of each
  int most = 1;
  bool is_whole = true;  ///< are they integers?
  std::string body;
  std::string linear_body;  ///< the same without `abs`
};

Game interdiction_game(unsigned seed);
Game pricing_game(unsigned seed);

}  // namespace stackel::sample
