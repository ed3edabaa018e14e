#include "model/plane.h"
#include "single_level/spatial/spatial.h"
#include "stackel/solve.h"

namespace stackel {

void add_reply_samples(const Model& source, const Options& options, Result& result) {
  constexpr int kSteps = 200;
  const ModelData& model = source.data();
  if (!has_plane(model)) return;
  const int x = model.leader().variables[0];
  const int y = model.blocks[1].variables[0];
  const VariableData& leader = model.variables[x];
  Interval range{leader.lower, leader.upper};
  if (!range.bounded() && !result.variables.empty()) {
    const double centre = result[leader.name];
    const double reach = 5 + 2 * std::abs(centre);
    range = intersect(range, {centre - reach, centre + reach});
  }
  if (leader.integer) range = {std::ceil(range.lo), std::floor(range.hi)};
  if (range.empty() || !range.bounded()) return;

  std::vector<double> point(model.variables.size(), range.lo);
  Problem problem = follower_problem(model, 1, point);
  if (options.relax_follower) problem.unknowns[0].integer = false;
  Spatial follower(problem);
  std::vector<Interval> box = follower.box();
  const Options limits{.time_limit = 1};
  Budget budget(limits);
  const double step = leader.integer ? std::ceil(range.width() / kSteps) : range.width() / kSteps;
  for (int k = 0; k <= kSteps && k * step <= range.width() && !budget.exhausted(); ++k) {
    point[x] = range.lo + k * step;
    std::fill(box.begin() + 1, box.end(), Interval::point(point[x]));
    const Outcome reply = follower.solve(box, {.node_limit = 1000}, budget);
    if (reply.status != Status::optimal) continue;
    point[y] = reply.point[0];
    result.record.replies.push_back(point);
  }
}

}  // namespace stackel
