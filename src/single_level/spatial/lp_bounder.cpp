#include "single_level/spatial/lp_bounder.h"

namespace stackel {
namespace {

/// A range that keeps more than this share of its width has not shrunk noticeably.
constexpr double kNoticeable = 0.7;

/// Optimising an end has paid if the range keeps less than this share.
constexpr double kWorthwhile = 0.8;

/// Smaller programs end too soon to be worth a look at the clock.
constexpr int kLargeLp = 50;

}  // namespace

LpBounder::LpBounder(const CompiledProblem& problem)
    : problem_(problem), relaxation_(problem), touching_(problem.tape), weights_(problem.tape.size()) {}

void LpBounder::reset() { pacing_.clear(); }

void LpBounder::set_touching_point(std::span<const double> point) {
  touches_ = !point.empty();
  if (touches_) touching_.move_to(point);
}

void LpBounder::load_new_rows() {
  for (std::size_t k = lp_.row_count(); k < relaxation_.rows().size(); ++k) {
    const Relaxation::Row& row = relaxation_.rows()[k];
    lp_.add_row(relaxation_.indices(row), relaxation_.values(row), row.bounds.lo, row.bounds.hi);
  }
}

LpStatus LpBounder::solve(double cutoff, Budget& budget) {
  lp_.set_budget(budget);
  if (lp_.column_count() <= kLargeLp) lp_.set_stop_test({});
  return lp_.solve(cutoff);
}

void LpBounder::set_objective(int slot) {
  offset_ = relaxation_.linear_form(slot, costs_);
  double largest = 0;
  for (const double cost : costs_) largest = std::max(largest, std::abs(cost));
  cost_scale_ = largest > 0 && std::isfinite(largest) ? std::ldexp(1.0, std::ilogb(largest)) : 1;
  for (double& cost : costs_) cost /= cost_scale_;
}

void LpBounder::record_solution(LpStatus status) {
  if (status != LpStatus::optimal && status != LpStatus::unbounded) return;
  solution_.assign(lp_.primal().begin(), lp_.primal().end());
  std::fill(weights_.begin(), weights_.end(), 0);
  if (status == LpStatus::unbounded) {
    ray_.assign(problem_.variable_count(), 0);
    for (int variable = 0; variable < problem_.variable_count(); ++variable) {
      const int column = relaxation_.column_of(variable);
      if (column >= 0) ray_[variable] = lp_.ray()[column] * relaxation_.columns()[column].scale;
    }
    return;
  }
  ray_.clear();
  const std::span<const double> duals = lp_.row_duals();
  for (std::size_t k = 0; k < duals.size(); ++k) weights_[relaxation_.rows()[k].origin] += std::abs(duals[k]);
  const std::span<const double> reduced_costs = lp_.reduced_costs();
  for (std::size_t j = 0; j < reduced_costs.size(); ++j) {
    weights_[relaxation_.columns()[j].slot] += std::abs(reduced_costs[j]) / relaxation_.columns()[j].scale;
  }
}

double LpBounder::bound(const Region& region, const Propagator& propagator, double cutoff, int rounds,
                        Budget& budget) {
  relaxation_.build(region.ranges, propagator);
  if (touches_) relaxation_.touch(touching_);
  set_objective(problem_.objective.slot);
  solution_.clear();
  ray_.clear();
  status_ = LpStatus::failed;
  if (costs_.empty()) return -kInfinity;
  lp_.clear();
  for (std::size_t j = 0; j < costs_.size(); ++j) {
    lp_.add_column(relaxation_.columns()[j].bounds.lo, relaxation_.columns()[j].bounds.hi, costs_[j]);
  }

  const double lp_cutoff =
      offset_.bounded() ? rounding::add_up(cutoff, -offset_.lo) / cost_scale_ : kInfinity;
  double best = -kInfinity;
  for (int round = 0;; ++round) {
    load_new_rows();
    status_ = solve(lp_cutoff, budget);
    if (status_ == LpStatus::infeasible) return kInfinity;
    const double previous = best;
    best = std::max(best, rounding::add_down(cost_scale_ * lp_.safe_bound(), offset_.lo));
    if (status_ == LpStatus::cut_off) return std::max(best, cutoff);
    record_solution(status_);
    const bool stalled =
        round > 1 && best - previous < 0.02 * (std::isinf(cutoff) ? 0.01 * std::abs(best) : cutoff - best);
    if (status_ != LpStatus::optimal || round == rounds || stalled || relaxation_.separate(solution_) == 0)
      return best;
  }
}

bool LpBounder::shrink(Region& region, int column, Interval scaled) {
  const Relaxation::Column& data = relaxation_.columns()[column];
  Interval& range = region.ranges[data.slot];
  const Interval before = range;
  range = intersect(range, {scaled.lo * data.scale, scaled.hi * data.scale});
  if (range.empty() || std::isinf(before.lo) != std::isinf(range.lo) ||
      std::isinf(before.hi) != std::isinf(range.hi)) {
    return true;
  }
  const bool whole = data.slot < problem_.variable_count() && problem_.integer[data.slot] != 0;
  return (whole ? std::floor(range.hi) - std::ceil(range.lo) : range.width()) < kNoticeable * before.width();
}

bool LpBounder::tighten_by_reduced_costs(Region& region, double cutoff) {
  if (status_ != LpStatus::optimal || !offset_.bounded()) return false;
  const double room =
      rounding::add_up(rounding::add_up(cutoff, -offset_.lo) / cost_scale_, -lp_.safe_bound());
  if (!(room >= 0 && room < kInfinity)) return false;
  const std::span<const double> reduced_costs = lp_.reduced_costs();
  bool shrank = false;
  for (int j = 0; j < static_cast<int>(reduced_costs.size()); ++j) {
    const Interval bounds = relaxation_.columns()[j].bounds;
    const double rate = reduced_costs[j];
    if (rate == 0 || std::abs(rate) * bounds.width() <= room || std::isinf(rate > 0 ? bounds.lo : bounds.hi))
      continue;
    const double reach = room / std::abs(rate) * (1 + 4 * kEpsilon);
    shrank |= shrink(region, j,
                     rate > 0 ? Interval{bounds.lo, rounding::add_up(bounds.lo, reach)}
                              : Interval{rounding::add_down(bounds.hi, -reach), bounds.hi});
  }
  return shrank;
}

bool LpBounder::tighten_by_optimising(Region& region, std::span<const int> slots, Budget& budget) {
  const std::vector<Relaxation::Column>& columns = relaxation_.columns();
  if (columns.empty()) return false;
  pacing_.resize(2 * weights_.size());
  reached_.assign(columns.size(), 0);
  const auto note_ends = [&](std::span<const double> solution) {
    for (std::size_t j = 0; j < solution.size(); ++j) {
      const Interval bounds = columns[j].bounds;
      const double margin = bounds.bounded() ? 0.01 * bounds.width() : 0;
      if (solution[j] <= bounds.lo + margin) reached_[j] |= 1;
      if (solution[j] >= bounds.hi - margin) reached_[j] |= 2;
    }
  };
  note_ends(solution_);
  status_ = LpStatus::failed;
  for (int j = 0; j < static_cast<int>(columns.size()); ++j) lp_.set_cost(j, 0);
  bool shrank = false;
  for (const int slot : slots) {
    const int column = relaxation_.column_of(slot);
    if (column < 0 || budget.exhausted()) continue;
    for (const bool down : {true, false}) {
      if ((reached_[column] & (down ? 1 : 2)) != 0) continue;
      Backoff& pacing = pacing_[2 * slot + (down ? 0 : 1)];
      if (!pacing.is_due()) continue;
      const Interval before = region.ranges[slot];
      lp_.set_cost(column, down ? 1 : -1);
      if (solve(kInfinity, budget) == LpStatus::optimal) note_ends(lp_.primal());
      const double bound = lp_.safe_bound();
      shrank |= shrink(region, column, down ? Interval{bound, kInfinity} : Interval{-kInfinity, -bound});
      pacing.record(!before.bounded() || region.ranges[slot].width() < kWorthwhile * before.width());
      if (bound == kInfinity) region.ranges[slot] = Interval::none();
      if (region.ranges[slot].empty()) return true;
    }
    lp_.set_cost(column, 0);
  }
  return shrank;
}

}  // namespace stackel
