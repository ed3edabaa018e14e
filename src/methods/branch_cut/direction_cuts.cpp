#include "methods/branch_cut/direction_cuts.h"

#include <array>
#include <cmath>
#include <numeric>

#include "lower_level/linear/reply_cuts.h"

namespace stackel {
namespace {

constexpr size_t kLearntSteps = 100;
constexpr double kLargestDenseMatrix = 1e6;
constexpr double kStepsTried = 3000;
constexpr int kMostMoves = 4;

}  // namespace

DirectionCuts::DirectionCuts(const LinearFollower& follower)
    : follower_(follower), sides_(follower.side_count()) {
  const size_t count = follower.shape().columns.size();
  if (static_cast<double>(count) * sides_ > kLargestDenseMatrix || sides_ == 0) return;
  columns_.assign(count * sides_, 0);
  const SparseRows& own = follower.own_parts();
  for (int side = 0; side < sides_; ++side) {
    for (size_t k = 0; k < own.columns(side).size(); ++k)
      columns_[own.columns(side)[k] * sides_ + side] = own.values(side)[k];
    const auto values = follower.whole_sides().values(side);
    inverse_norms_.push_back(
        1 / std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0)));
  }
  for (const double cost : follower.shape().costs) least_gain_ = std::max(least_gain_, 1e-7 * std::abs(cost));
  tightest_first_.resize(sides_);
  std::iota(tightest_first_.begin(), tightest_first_.end(), 0);
  sums_.assign(static_cast<size_t>(kMostMoves + 1) * sides_, 0);
}

void DirectionCuts::learn(std::span<const double> point, const Reply& reply) {
  if (columns_.empty() || !(reply.value < follower_.value_at(point) - least_gain_)) return;
  Step step{{}, std::vector<double>(sides_, 0)};
  for (int k = 0; k < static_cast<int>(reply.point.size()); ++k) {
    const double amount = reply.point[k] - point[follower_.shape().columns[k]];
    if (amount == 0) continue;
    step.moves.push_back({k, amount});
    for (int side = 0; side < sides_; ++side) step.changes[side] += amount * columns_[k * sides_ + side];
  }
  if (learnt_.size() == kLearntSteps) learnt_.erase(learnt_.begin());
  learnt_.push_back(std::move(step));
}

// A move is blocked once its variable, times the move's sign, reaches this.
double DirectionCuts::bound_escape(const Move& move) const {
  const Milp& problem = follower_.problem();
  const double limit =
      (move.amount > 0 ? problem.upper[move.column] : -problem.lower[move.column]) - std::abs(move.amount);
  return problem.integer[move.column] ? std::floor(limit + 1e-9) + 1 : limit;
}

bool DirectionCuts::can_escape(const Move& move) const {
  const double escape = bound_escape(move);
  return escape < kInfinity &&
         (move.amount > 0 ? upper_[move.column] : -lower_[move.column]) >= escape - 1e-9;
}

void DirectionCuts::measure(const NodeSolver& node, std::span<const double> vertex) {
  const SparseRows& sides = follower_.whole_sides();
  activities_.resize(sides_);
  most_loss_.resize(sides_);
  least_.resize(sides_);
  for (int side = 0; side < sides_; ++side) {
    activities_[side] = sides.activity(side, vertex);
    most_loss_[side] = std::max(activities_[side] - follower_.whole_escape(side, sides.lower[side]), 0.0);
    least_[side] = least_in_node(sides, side, node);
  }
  std::sort(tightest_first_.begin(), tightest_first_.end(), [&](int a, int b) {
    return most_loss_[a] * inverse_norms_[a] < most_loss_[b] * inverse_norms_[b];
  });
  const FollowerShape& shape = follower_.shape();
  values_.clear();
  lower_.clear();
  upper_.clear();
  units_.clear();
  for (int k = 0; k < static_cast<int>(shape.columns.size()); ++k) {
    values_.push_back(vertex[shape.columns[k]]);
    lower_.push_back(node.lower(shape.columns[k]));
    upper_.push_back(node.upper(shape.columns[k]));
    for (const double amount : {1.0, -1.0}) {
      if (amount * values_[k] < bound_escape({k, amount}) - 1e-3) units_.push_back({k, amount});
    }
  }
  std::sort(units_.begin(), units_.end(), [&](const Move& a, const Move& b) {
    return a.amount * shape.costs[a.column] < b.amount * shape.costs[b.column];
  });
}

// Keeps the step if the vertex is farther from every way of blocking it than for the best step so far.
bool DirectionCuts::consider(std::span<const Move> moves, const double* changes) {
  double room = 1e9;
  for (const int side : tightest_first_) {
    if (changes[side] >= 0) continue;
    if (-changes[side] >= most_loss_[side]) return false;
    const double escape = follower_.whole_escape(side, follower_.whole_sides().lower[side] - changes[side]);
    if (least_[side] <= escape + 1e-9)
      room = std::min(room, (activities_[side] - escape) * inverse_norms_[side]);
    if (room <= best_room_) return false;
  }
  for (const Move& move : moves) {
    if (!can_escape(move)) continue;
    room =
        std::min(room, bound_escape(move) - (move.amount > 0 ? values_[move.column] : -values_[move.column]));
  }
  if (room <= best_room_) return false;
  best_room_ = room;
  best_.moves.assign(moves.begin(), moves.end());
  best_.changes.assign(changes, changes + sides_);
  return true;
}

// Tries every improving step that adds one unit move to the path, and goes on from it.
void DirectionCuts::extend(size_t first, int depth, int most_depth, double cost) {
  const double* before = &sums_[static_cast<size_t>(depth) * sides_];
  double* after = &sums_[static_cast<size_t>(depth + 1) * sides_];
  const bool is_last = depth + 1 == most_depth;
  for (size_t index = first; index < units_.size(); ++index) {
    const Move move = units_[index];
    const double total = cost + move.amount * follower_.shape().costs[move.column];
    if (total >= -least_gain_) return;  // The later moves cost no less.
    const double* column = &columns_[static_cast<size_t>(move.column) * sides_];
    work_ += 10 + 0.5 * sides_;
    const auto blocks = [&](int side) {
      return before[side] + move.amount * column[side] < -most_loss_[side];
    };
    const bool blocked = std::any_of(tightest_first_.begin(), tightest_first_.end(), blocks);
    if (blocked && is_last) continue;
    if (std::any_of(path_.begin(), path_.end(),
                    [&](const Move& other) { return other.column == move.column; }))
      continue;
    for (int side = 0; side < sides_; ++side) after[side] = before[side] + move.amount * column[side];
    path_.push_back(move);
    if (!blocked) consider(path_, after);
    if (!is_last) extend(index + 1, depth + 1, most_depth, total);
    path_.pop_back();
  }
}

std::optional<Cut> DirectionCuts::separate(NodeSolver& node) {
  if (columns_.empty()) return std::nullopt;
  measure(node, node.lp().primal());
  work_ += 5.0 * follower_.whole_sides().entries() + 100.0 * sides_;
  best_room_ = 1e-4;
  best_.moves.clear();
  const auto count = static_cast<double>(units_.size());
  int most_depth = 1;
  for (double steps = count * (count - 1) / 2; most_depth < kMostMoves && steps <= kStepsTried;
       steps *= (count - most_depth) / (most_depth + 1)) {
    ++most_depth;
  }
  extend(0, 0, most_depth, 0);
  auto useful = learnt_.end();
  for (auto step = learnt_.begin(); step != learnt_.end(); ++step) {
    if (consider(step->moves, step->changes.data())) useful = step;
  }
  if (useful != learnt_.end()) std::rotate(useful, useful + 1, learnt_.end());
  return best_.moves.empty() ? std::nullopt : build(node);
}

std::optional<Cut> DirectionCuts::build(NodeSolver& node) {
  if (!intersection_.start(node)) return std::nullopt;
  const SparseRows& sides = follower_.whole_sides();
  for (int side = 0; side < sides_; ++side) {
    if (best_.changes[side] >= 0) continue;
    const double escape = follower_.whole_escape(side, sides.lower[side] - best_.changes[side]);
    if (least_[side] <= escape + 1e-9)
      intersection_.add_facet(sides.columns(side), sides.values(side), 1, escape);
  }
  for (const Move& move : best_.moves) {
    if (!can_escape(move)) continue;
    intersection_.add_facet(std::array{follower_.shape().columns[move.column]}, std::array{1.0},
                            move.amount > 0 ? -1 : 1, -bound_escape(move));
  }
  return intersection_.finish();
}

}  // namespace stackel
