// Two literals conflict if they do not fit into some knapsack together. Of literals that all conflict with
// each other, at most one can be 1.

#include <bitset>

#include "single_level/milp/cuts/knapsack.h"

namespace stackel {
namespace {

constexpr size_t kMostLiterals = 1024;
using Literals = std::bitset<kMostLiterals>;

/// Both literals of the fractional binaries, the largest first.
std::vector<Literal> fractional_literals(const Separation& separation) {
  std::vector<Literal> literals;
  for (int j = 0; j < separation.milp.column_count(); ++j) {
    if (separation.is_binary(j) && separation.is_fractional(j))
      literals.insert(literals.end(), {{j, false}, {j, true}});
  }
  std::ranges::stable_sort(literals, std::greater(),
                           [&](Literal literal) { return literal.value(separation); });
  literals.resize(std::min(literals.size(), kMostLiterals));
  return literals;
}

std::vector<Literals> conflicts_among(const std::vector<Literal>& literals, const Separation& separation) {
  const auto key = [](Literal literal) { return 2 * literal.column + (literal.from_above ? 1 : 0); };
  std::vector<int> places(2 * separation.milp.column_count(), -1);
  for (int k = 0; k < std::ssize(literals); ++k) places[key(literals[k])] = k;
  std::vector<Literals> conflicts(literals.size());
  for (Knapsack& knapsack : knapsacks_of(separation)) {
    std::erase_if(knapsack.items, [&](const Knapsack::Item& item) { return places[key(item.literal)] < 0; });
    for (const Knapsack::Item& first : knapsack.items) {
      for (const Knapsack::Item& second : knapsack.items) {
        if (&first != &second && first.weight + second.weight > knapsack.capacity)
          conflicts[places[key(first.literal)]].set(places[key(second.literal)]);
      }
    }
  }
  return conflicts;
}

}  // namespace

void separate_cliques(const Separation& separation) {
  const std::vector<Literal> literals = fractional_literals(separation);
  const std::vector<Literals> conflicts = conflicts_among(literals, separation);
  LinearSum sum(separation.milp.column_count());
  for (size_t first = 0; first < literals.size(); ++first) {
    if (conflicts[first].count() < 2) continue;
    sum.clear();
    sum.add_constant(Interval::point(-1));
    literals[first].add_to(sum, 1, separation.milp);
    Literals candidates = conflicts[first];
    for (size_t next = 0; next < literals.size(); ++next) {
      if (!candidates[next]) continue;
      literals[next].add_to(sum, 1, separation.milp);
      candidates &= conflicts[next];
    }
    separation.offer(sum);
  }
}

}  // namespace stackel
