#include "single_level/spatial/known_point.h"

namespace stackel {

bool may_hold(const CompiledProblem& problem, const Region& region, std::span<const double> point,
              double slack) {
  std::vector<Interval> around;
  for (const double value : point) {
    const double radius = slack * (1 + std::abs(value));
    around.push_back({value - radius, value + radius});
  }
  BoxEvaluator known(problem.tape);
  known.move_to(around);
  const auto meets = [&](int slot, Interval range) { return !intersect(known.range(slot), range).empty(); };
  for (int slot = 0; slot < problem.tape.size(); ++slot) {
    if (known.is_defined(slot) && !meets(slot, region.ranges[slot])) return false;
  }
  const auto row_holds = [&](const TapeRow& row) { return meets(row.slot(), row.range); };
  const char* possible = region.possible.data();
  for (const std::vector<TapeAlternative>& alternatives : problem.disjunctions) {
    bool met = false;
    for (const TapeAlternative& alternative : alternatives)
      met |= *possible++ != 0 && std::all_of(alternative.rows.begin(), alternative.rows.end(), row_holds);
    if (!met) return false;
  }
  return true;
}

double objective_at(const CompiledProblem& problem, std::span<const double> point) {
  BoxEvaluator known(problem.tape);
  known.move_to(point);
  return known.range(problem.objective.slot).hi;
}

}  // namespace stackel
