#include "single_level/piecewise_solver.h"

#include <algorithm>

namespace stackel {
namespace {

/// The first pass only learns roughly where the total lies, and so how small a gap the query needs.
constexpr double kRoughGap = 1e-3;
constexpr int kMostPasses = 4;

/// The gap at which the total answers the query.
double needed_gap(const Outcome& total, const Query& query, const SpatialHints& hints) {
  if (total.objective >= query.cutoff) return total.objective - query.cutoff;
  const double beside_cutoff =
      query.cutoff < kInfinity ? hints.cutoff_share * (query.cutoff - total.objective) : 0;
  return std::max(query.gap_at(total.objective), beside_cutoff);
}

Outcome answer(Outcome total, const Query& query) {
  if (total.status == Status::unbounded) return total;
  if (total.bound >= query.cutoff) return {.status = Status::infeasible, .bound = total.bound};
  if (total.objective >= query.cutoff) return {.bound = total.bound};
  if (total.objective - total.bound <= query.gap_at(total.objective)) total.status = Status::optimal;
  return total;
}

}  // namespace

PiecewiseSolver::PiecewiseSolver(std::unique_ptr<SplitProblem> split) : split_(std::move(split)) {
  for (const SplitProblem::Piece& piece : split_->pieces) solvers_.emplace_back(piece.problem);
}

void PiecewiseSolver::solve_piece(std::size_t k, std::span<const Interval> box, const Query& query,
                                  Budget& budget, std::span<const double> start) {
  std::vector<Interval> own_box;
  std::vector<double> own_start;
  for (const int position : split_->pieces[k].positions) {
    own_box.push_back(box[position]);
    if (!start.empty()) own_start.push_back(start[position]);
  }
  Outcome found = solvers_[k].solve(own_box, query, budget, {.start = own_start});
  outcomes_[k] = merged(std::move(found), outcomes_[k], query);
}

// One piece without a point leaves the whole without one, however unbounded another is.
Outcome PiecewiseSolver::total(std::span<const Interval> box) const {
  Outcome total{.objective = 0, .bound = 0};
  for (const Interval range : box) total.point.push_back(range.lo);
  std::vector<double> direction(box.size());
  bool is_endless = false;
  for (std::size_t k = 0; k < outcomes_.size(); ++k) {
    const Outcome& piece = outcomes_[k];
    if (piece.status == Status::infeasible) return {.bound = kInfinity};
    const bool has_ray = piece.status == Status::unbounded;
    is_endless = is_endless || has_ray;
    total.objective += has_ray ? 0 : piece.objective;
    total.bound = std::isinf(piece.bound) ? -kInfinity : rounding::add_down(total.bound, piece.bound);
    const std::vector<int>& positions = split_->pieces[k].positions;
    for (std::size_t j = 0; j < positions.size() && (has_ray || piece.has_point()); ++j) {
      total.point[positions[j]] = has_ray ? piece.ray.from[j] : piece.point[j];
      if (has_ray) direction[positions[j]] += piece.ray.direction[j];
    }
  }
  if (!total.has_point()) return {.bound = total.bound};
  return is_endless ? Outcome{.status = Status::unbounded, .ray = {total.point, direction}} : total;
}

Outcome PiecewiseSolver::solve(std::span<const Interval> box, const Query& query, Budget& budget,
                               const SpatialHints& hints) {
  outcomes_.assign(solvers_.size(), {});
  Query share{.abs_gap = std::max(query.abs_gap / static_cast<double>(solvers_.size()), kRoughGap),
              .rel_gap = kRoughGap,
              .feas_tol = query.feas_tol,
              .node_limit = query.node_limit};
  Outcome sum;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    for (std::size_t k = 0; k < solvers_.size() && !budget.exhausted(); ++k) {
      if (outcomes_[k].objective - outcomes_[k].bound <= share.abs_gap) continue;
      solve_piece(k, box, share, budget, pass == 0 ? hints.start : std::span<const double>(sum.point));
      if (outcomes_[k].status == Status::infeasible) break;
    }
    sum = total(box);
    if (!sum.has_point() || sum.objective <= query.good_enough) break;
    const double needed = needed_gap(sum, query, hints);
    const double each = 0.9 * needed / static_cast<double>(solvers_.size());
    if (sum.objective - sum.bound <= needed || (pass > 0 && each >= 0.9 * share.abs_gap)) break;
    share.abs_gap = each;
    share.rel_gap = 0;
  }
  return answer(std::move(sum), query);
}

}  // namespace stackel
