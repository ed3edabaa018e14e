#include "lower_level/parametric/lower_level.h"

#include <unordered_set>

#include "model/algebra.h"
#include "subsolvers/nlp/active_set.h"
#include "subsolvers/nlp/slsqp.h"

namespace stackel {
namespace {

Problem with_parameters(const ModelData& model, Problem problem) {
  std::vector<NodeId> roots = {problem.objective};
  for (const Row& row : problem.rows) roots.push_back(row.body);
  std::unordered_set<int> own;
  for (const Unknown& unknown : problem.unknowns) own.insert(unknown.index);
  for (const NodeId id : reachable(*problem.graph, roots)) {
    const Node& node = (*problem.graph)[id];
    if (node.op == Op::variable && !own.contains(node.a))
      problem.unknowns.push_back(unknown_of(model, node.a));
  }
  return problem;
}

}  // namespace

LowerLevel::LowerLevel(const ModelData& model, Problem own)
    : own_count_(static_cast<int>(own.unknowns.size())),
      problem_(with_parameters(model, std::move(own))),
      compiled_(problem_),
      solver_(problem_),
      points_(compiled_.tape),
      intervals_(compiled_.tape),
      rows_(pointers_to(compiled_.rows)) {}

bool LowerLevel::is_integer_parameter(int graph_variable) const {
  return std::any_of(
      problem_.unknowns.begin() + own_count_, problem_.unknowns.end(),
      [&](const Unknown& unknown) { return unknown.index == graph_variable && unknown.integer; });
}

bool LowerLevel::has_integers() const {
  return std::any_of(problem_.unknowns.begin(), problem_.unknowns.begin() + own_count_,
                     [](const Unknown& unknown) { return unknown.integer; });
}

bool LowerLevel::has_equalities() const {
  return std::any_of(rows_.begin(), rows_.end(), [](const TapeRow* row) { return row->is_equality(); });
}

void LowerLevel::scatter(std::span<const double> point, std::vector<double>& whole) const {
  for (int k = 0; k < own_count_; ++k) {
    if (variable(k) < static_cast<int>(whole.size())) whole[variable(k)] = point[k];
  }
}

std::vector<Interval> LowerLevel::box_at(std::span<const double> point) const {
  std::vector<Interval> box = compiled_.box;
  for (int k = own_count_; k < size(); ++k) box[k] = Interval::point(point[k]);
  return box;
}

const LocalProblem& LowerLevel::local(std::span<const Interval> box, std::span<const double> point) {
  local_box_.assign(box.begin(), box.end());
  for (int k = 0; k < own_count_; ++k) {
    if (is_integer(k)) local_box_[k] = Interval::point(point[k]);
  }
  return local_.emplace(LocalProblem{points_, compiled_.objective, rows_, local_box_});
}

void LowerLevel::polish(std::span<const Interval> box, std::vector<double>& point, Budget& budget,
                        bool descend) {
  const LocalProblem& problem = local(box, point);
  const std::size_t free_count = problem.free_variables().size();
  if (free_count == 0 || free_count > kLargestDenseNlp) return;
  double point_violation = violation(point);
  Interval point_value = value(point);
  std::vector<double> trial = point;
  const auto keep_if_better = [&](double tolerance) {
    const double trial_violation = violation(trial);
    const Interval trial_value = value(trial);
    if (trial_value.empty() || trial_violation > std::max(point_violation, tolerance)) return;
    // Getting back onto the rows may cost what leaving them had gained.
    const double allowance = (point_violation > 0 ? 1e-3 : 1e-13) * (1 + point_value.magnitude());
    const bool rescued = point_value.empty() || (point_violation > 1e-6 && trial_violation <= tolerance);
    if (!rescued && trial_value.lo > point_value.hi + allowance) return;
    point = trial;
    point_violation = trial_violation;
    point_value = trial_value;
  };

  if (descend) slsqp(problem, trial, budget, 60);
  std::vector<double> descended = trial;
  ActiveSet(problem, trial).refine(budget);
  if (violation(trial) > 0) project(problem, trial);
  keep_if_better(0);
  if (point == trial) return;
  trial = std::move(descended);
  project(problem, trial);
  keep_if_better(0);
}

Interval LowerLevel::value(std::span<const double> point) {
  intervals_.move_to(point);
  const Interval range = intervals_.range(compiled_.objective.slot);
  return range.bounded() ? range : Interval::none();
}

double LowerLevel::rounding(std::span<const double> point) {
  points_.move_to(point);
  return points_.rounding(compiled_.objective).allowance(kVerifyingRounding);
}

std::vector<double> LowerLevel::reach_of_rounding(std::span<const double> point) {
  std::vector<double> reach(size());
  points_.move_to(point);
  for (const TapeRow* row : rows_) {
    const double allowance = points_.rounding(row->function, row->range.clamp(points_.value(row->slot())))
                                 .allowance(kVerifyingRounding);
    const std::span<const double> slopes = points_.gradient(row->function);
    for (const int k : row->function.variables) {
      if (std::abs(slopes[k]) > 0) reach[k] = std::max(reach[k], allowance / std::abs(slopes[k]));
    }
  }
  return reach;
}

double LowerLevel::violation(std::span<const double> point) {
  if (rows_.empty()) return 0;
  // A continuous variable stands for its neighbouring doubles too: no double need lie exactly on a row.
  std::vector<Interval> box(size());
  for (int k = 0; k < size(); ++k) {
    const double radius = k < own_count_ && !is_integer(k) ? 2 * kEpsilon * std::abs(point[k]) : 0;
    box[k] = {point[k] - radius, point[k] + radius};
    if (k < own_count_ && compiled_.box[k].contains(point[k])) box[k] = intersect(box[k], compiled_.box[k]);
  }
  intervals_.move_to(box);
  double worst = 0;
  for (const TapeRow* row : rows_) {
    const Interval range = intervals_.range(row->slot());
    if (range.empty() || !range.bounded()) return kInfinity;
    worst = std::max({worst, row->outer_range().lo - range.hi, range.lo - row->outer_range().hi});
  }
  return worst;
}

}  // namespace stackel
