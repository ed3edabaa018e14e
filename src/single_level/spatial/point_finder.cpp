#include "single_level/spatial/point_finder.h"

#include <utility>
#include "evaluate/ray_evaluator.h"
#include "single_level/spatial/brancher.h"
#include "subsolvers/nlp/ipopt.h"
#include "subsolvers/nlp/slsqp.h"

namespace stackel {
namespace {

/// A point that violates the rows by more than this is projected onto them, so that it cannot gain from the
/// tolerance.
constexpr double kClean = 1e-12;

/// Points further out than this are not worth projecting.
constexpr double kNearlyFeasible = 1e-4;

/// A variable that moves by less may only be leaning on the tolerance.
constexpr double kLeastShareOfAStep = 1e-6;
constexpr double kFarAlongAStep = 0x1p46;

int count_free(const CompiledProblem& problem) {
  int count = 0;
  for (int k = 0; k < problem.variable_count(); ++k)
    count += problem.integer[k] == 0 && problem.box[k].width() > 0 ? 1 : 0;
  return count;
}

/// An eager run takes it only once, since it costs a small problem more than the whole search.
bool wants_ipopt(int free_count, Budget& budget) {
  if (free_count <= kLargestDenseNlp && budget.has_reached(Late::sparse_nlp)) return false;
  return budget.is_due(Late::sparse_nlp, free_count, kLargestDenseNlp + 1);
}

bool may_hold_a_point(const CompiledProblem& problem, std::span<const Interval> box, double cutoff) {
  Propagator propagator(problem);
  Region region;
  propagator.start(box, region);
  return propagator.propagate(region, cutoff);
}

}  // namespace

PointFinder::PointFinder(const CompiledProblem& problem)
    : problem_(problem),
      evaluator_(problem.tape),
      free_count_(count_free(problem)),
      trial_(problem.variable_count()) {}

PointFinder::PointFinder(const PointFinder& other)
    : problem_(other.problem_),
      evaluator_(problem_.tape),
      free_count_(other.free_count_),
      box_(other.box_),
      trial_(other.trial_),
      cutoff_(other.cutoff_),
      tolerance_(other.tolerance_),
      is_top_level_(other.is_top_level_) {}

void PointFinder::adopt(std::span<const double> point, double objective) {
  if (!(objective < objective_)) return;
  best_.assign(point.begin(), point.end());
  objective_ = objective;
}

void PointFinder::reset(std::span<const Interval> box, const Query& query) {
  box_.assign(box.begin(), box.begin() + problem_.variable_count());
  best_.clear();
  previous_.clear();
  is_top_level_ = query.top_level;
  objective_ = kInfinity;
  cutoff_ = query.cutoff;
  tolerance_ = query.feas_tol;
}

void PointFinder::start_from(std::span<const double> point) {
  fixed_box_ = box_;
  for (std::size_t k = 0; k < trial_.size(); ++k) {
    trial_[k] = box_[k].clamp(problem_.integer[k] != 0 ? std::round(point[k]) : point[k]);
    if (problem_.integer[k] != 0) fixed_box_[k] = Interval::point(trial_[k]);
  }
  evaluator_.move_to(trial_);
}

void PointFinder::choose_rows(Choice choice) {
  rows_.clear();
  for (const TapeRow& row : problem_.rows) rows_.push_back(&row);
  for (const std::vector<TapeAlternative>& alternatives : problem_.disjunctions) {
    const auto nearer = [this](const TapeAlternative& a, const TapeAlternative& b) {
      return violation_of(a, evaluator_) < violation_of(b, evaluator_);
    };
    const auto chosen = choice == Choice::first
                            ? alternatives.begin()
                            : std::min_element(alternatives.begin(), alternatives.end(), nearer);
    if (chosen == alternatives.end()) continue;
    for (const TapeRow& row : chosen->rows) rows_.push_back(&row);
  }
}

bool PointFinder::accept() {
  const auto improves = [this] {
    const double value = evaluator_.value(problem_.objective.slot);
    return std::isfinite(value) && value < std::min(objective_, cutoff_);
  };
  if (!improves()) return false;
  choose_rows();
  const LocalProblem local{evaluator_, problem_.objective, rows_, fixed_box_};
  double violation = local.violation();
  if (violation > std::min(kClean, tolerance_) && violation < kNearlyFeasible &&
      free_count_ <= kLargestDenseNlp) {
    violation = project(local, trial_);
  }
  if (violation > tolerance_ || !improves() || leans_into_a_domain(problem_, box_, trial_)) return false;
  previous_.swap(best_);
  best_ = trial_;
  objective_ = evaluator_.value(problem_.objective.slot);
  return true;
}

bool PointFinder::check(std::span<const double> point) {
  start_from(point);
  return accept();
}

bool PointFinder::descend(std::span<const double> point, Budget& budget, Choice choice, int patience) {
  start_from(point);
  // Rounded integers often leave nothing to find, and a large local solve is slow to learn that.
  if (free_count_ > kLargestDenseNlp &&
      !may_hold_a_point(problem_, fixed_box_, std::min(objective_, cutoff_)))
    return false;
  choose_rows(choice);
  const LocalProblem local{evaluator_, problem_.objective, rows_, fixed_box_};
  if (wants_ipopt(free_count_, budget) && ipopt(problem_.tape, local, trial_, budget)) return accept();
  slsqp(local, trial_, budget, patience * (40 + 6 * problem_.variable_count()));
  if (local.violation() >= kNearlyFeasible && free_count_ <= kLargestDenseNlp) project(local, trial_);
  return accept();
}

// Only the ray of the user's own problem is verified. And to a nested method, the points that run away along
// a curve are of more use than a ray.
bool PointFinder::is_unbounded_along(std::span<const double> direction) {
  if (objective_ == kInfinity) return false;
  for (int variable = 0; variable < problem_.variable_count(); ++variable) {
    const double rate = direction[variable];
    if (rate != 0 && std::isfinite(rate > 0 ? box_[variable].hi : box_[variable].lo)) return false;
  }
  const RayLevel level = is_top_level_ ? RayLevel{.among_curves = true} : RayLevel{16 * kEpsilon};
  trial_ = best_;  // where a multiplier's last digits would grow along the ray
  for (double& value : trial_) value = std::abs(value) < 1e-3 * level.share ? 0 : value;
  const std::vector<RayCourse> courses = follow_ray(problem_.tape, trial_, direction, level);
  if (courses[problem_.objective.slot].escape >= 0) return false;
  for (int slot = problem_.variable_count(); slot < problem_.tape.size() && !is_top_level_; ++slot) {
    if (problem_.tape[slot].op != Op::sum && courses[slot].moves()) return false;
  }
  start_from(best_);
  choose_rows();
  return std::ranges::all_of(rows_,
                             [&](const TapeRow* row) { return courses[row->slot()].stays_in(row->range); });
}

// A point very far along the step is moved onto the linear rows, so that the way to it crosses none of them.
void PointFinder::straighten(std::vector<double>& step) {
  start_from(best_);
  choose_rows();
  std::erase_if(rows_, [](const TapeRow* row) { return !row->function.linear; });
  for (std::size_t k = 0; k < step.size(); ++k)
    trial_[k] = box_[k].clamp(best_[k] + kFarAlongAStep * step[k]);
  if (free_count_ <= kLargestDenseNlp) project({evaluator_, problem_.objective, rows_, box_}, trial_);
  double longest = 0;
  for (std::size_t k = 0; k < step.size(); ++k)
    longest = std::max(longest, std::abs(step[k] = (trial_[k] - best_[k]) / kFarAlongAStep));
  for (std::size_t k = 0; k < step.size(); ++k) {
    if (std::abs(step[k]) < kLeastShareOfAStep * std::max(longest, 1 + std::abs(best_[k]))) step[k] = 0;
  }
}

// The points of an unbounded problem run away as they improve, so the last step may show the way.
std::vector<double> PointFinder::endless_direction(std::span<const double> relaxed) {
  if (!relaxed.empty() && is_unbounded_along(relaxed)) return {relaxed.begin(), relaxed.end()};
  if (previous_.empty() || !is_top_level_) return {};
  std::vector<double> step = std::exchange(previous_, {});
  for (std::size_t k = 0; k < step.size(); ++k) step[k] = best_[k] - step[k];
  straighten(step);
  return is_unbounded_along(step) ? step : std::vector<double>();
}

}  // namespace stackel
