// AMPL puts first the variables that are nonlinear in both constraints and objectives, then those of
// constraints only, then those of objectives only, with the integers last in each group. Its nlvo is the end
// of the last group. In JuMP's older files nlvo is a plain count, and the last two groups come in either
// order. The header does not tell these apart, but the expressions do.
#include "io/nl/nl_integers.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace stackel::nl {
namespace {

struct Group {
  std::int64_t size;
  int integers;
  Use use;
};

using Layout = std::array<Group, 3>;

bool adds_up(const Layout& layout, std::size_t variables) {
  const auto holds_its_integers = [](const Group& group) { return group.integers <= group.size; };
  return std::all_of(layout.begin(), layout.end(), holds_its_integers) &&
         layout[0].size + layout[1].size + layout[2].size <= static_cast<std::int64_t>(variables);
}

std::vector<Use> expected_uses(const Layout& layout, std::size_t variables) {
  std::vector<Use> uses;
  for (const Group& group : layout) uses.insert(uses.end(), group.size, group.use);
  uses.resize(variables);
  return uses;
}

bool allows(const Layout& layout, const std::vector<Use>& uses) {
  const auto within = [](Use use, Use allowed) {
    return use.constraints <= allowed.constraints && use.objectives <= allowed.objectives;
  };
  return adds_up(layout, uses.size()) &&
         std::equal(uses.begin(), uses.end(), expected_uses(layout, uses.size()).begin(), within);
}

std::vector<int> integers_of(const Layout& layout) {
  std::vector<int> integers;
  std::int64_t end = 0;
  for (const Group& group : layout) {
    end += group.size;
    for (int k = group.integers; k > 0; --k) integers.push_back(static_cast<int>(end - k));
  }
  return integers;
}

}  // namespace

std::optional<std::vector<int>> nonlinear_integers(const NonlinearCounts& counts,
                                                   const std::vector<Use>& uses, bool maybe_jump) {
  if (counts.integers_in_both == 0 && counts.integers_in_constraints == 0 &&
      counts.integers_in_objectives == 0) {
    return std::vector<int>();
  }
  const Group both{counts.both, counts.integers_in_both, {true, true}};
  const Group constraints{counts.constraints - counts.both, counts.integers_in_constraints, {true, false}};
  const Group objectives{counts.objectives - counts.both, counts.integers_in_objectives, {false, true}};
  const Layout ampl = {
      both, constraints,
      Group{std::max(counts.objectives - counts.constraints, 0), objectives.integers, objectives.use}};
  if (!adds_up(ampl, uses.size()) && !maybe_jump) return std::nullopt;
  if (!maybe_jump || allows(ampl, uses)) return integers_of(ampl);
  bool doubtful = !adds_up(ampl, uses.size());
  for (const Layout& jump : {Layout{both, constraints, objectives}, Layout{both, objectives, constraints}}) {
    if (!allows(jump, uses)) continue;
    if (uses == expected_uses(jump, uses.size())) return integers_of(jump);
    doubtful = doubtful || integers_of(jump) != integers_of(ampl);
  }
  return doubtful ? std::nullopt : std::optional(integers_of(ampl));
}

}  // namespace stackel::nl
