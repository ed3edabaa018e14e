#include "reformulate/presolve.h"

#include <fmt/core.h>

#include <array>

namespace stackel {
namespace {

/// Each round takes time linear in the model.
constexpr int kMostRounds = 12;

struct Reduction {
  Names (*apply)(Draft& draft);
  const char* sentence;
};

constexpr std::array<Reduction, 6> kReductions = {{
    {move_leaders_rows, "Moved to the leader, since the follower cannot affect them: {}."},
    {turn_rows_into_bounds, "Turned into bounds: {}."},
    {substitute_fixed_variables, "Replaced by their fixed values: {}."},
    {drop_idle_rows, "Dropped, since the bounds imply them: {}."},
    {merge_parallel_constraints, "Merged into parallel constraints: {}."},
    {substitute_defined_variables, "Replaced by their definitions: {}."},
}};

}  // namespace

std::vector<std::string> presolve(Draft& draft) {
  std::array<Names, kReductions.size()> names;
  std::size_t idle = 0;  // reductions in a row that found nothing
  for (std::size_t turn = 0; turn < kMostRounds * names.size() && idle < names.size(); ++turn) {
    const Names found = kReductions[turn % names.size()].apply(draft);
    Names& all = names[turn % names.size()];
    all.insert(all.end(), found.begin(), found.end());
    idle = found.empty() ? idle + 1 : 0;
  }
  std::vector<std::string> sentences;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!names[k].empty())
      sentences.push_back(fmt::format(fmt::runtime(kReductions[k].sentence), listed(names[k])));
  }
  return sentences;
}

}  // namespace stackel
