#include "methods/branch_cut/improving_steps.h"

#include <array>
#include <cmath>

#include "single_level/milp/tighten_milp.h"

namespace stackel {
namespace {

/// Beyond this many for each of the follower's variables, as with dense rows, the disjunctions say little.
constexpr std::size_t kMostExitsOfAUnitStep = 20;
/// A wider range would give rows whose tolerance lets a switch stray.
constexpr double kWidestLimit = 1e7;

}  // namespace

ImprovingSteps::ImprovingSteps(const LinearFollower& follower, const Milp& relaxation)
    : follower_(follower), limits_(follower.whole_sides()), uses_(follower.shape().columns.size()) {
  const SparseRows& own = follower.own_parts();
  for (int side = 0; side < own.size(); ++side) {
    for (std::size_t k = 0; k < own.columns(side).size(); ++k)
      uses_[own.columns(side)[k]].emplace_back(side, own.values(side)[k]);
  }
  const Milp& columns = follower.problem();
  for (int k = 0; k < columns.column_count(); ++k) {
    least_gain_ = std::max(least_gain_, 1e-7 * std::abs(columns.cost[k]));
    for (const double sign : {1.0, -1.0}) {
      const double bound = std::ceil((sign > 0 ? columns.lower[k] : -columns.upper[k]) - 1e-9);
      if (columns.integer[k] == 0 || std::isinf(bound)) continue;
      uses_[k].emplace_back(
          limits_.add(std::array{follower.shape().columns[k]}, std::array{sign}, bound, kInfinity), sign);
    }
  }
  for (int limit = 0; limit < limits_.size(); ++limit)
    ranges_.push_back(activity_range(limits_, limit, relaxation));
  for (int k = 0; k < columns.column_count(); ++k) add({{k, columns.cost[k] < 0 ? 1 : -1}});
  if (exits_ > kMostExitsOfAUnitStep * steps_.size()) steps_.clear();
}

std::map<int, double> ImprovingSteps::changes_by(const Moves& moves) const {
  std::map<int, double> changes;
  for (const auto& [column, amount] : moves) {
    for (const auto& [limit, value] : uses_[column]) changes[limit] += amount * value;
  }
  return changes;
}

double ImprovingSteps::cost_of(const Moves& moves) const {
  double cost = 0;
  for (const auto& [column, amount] : moves) cost += amount * follower_.shape().costs[column];
  return cost;
}

// A step that is left out only weakens the relaxation.
bool ImprovingSteps::add(const Moves& moves) {
  const auto is_integer = [&](const auto& move) { return follower_.problem().integer[move.first] != 0; };
  if (!(cost_of(moves) < -least_gain_) || !std::ranges::all_of(moves, is_integer)) return false;
  std::vector<Exit> exits;
  for (const auto& [limit, change] : changes_by(moves)) {
    if (change >= 0) continue;
    const double needed = limits_.lower[limit] - change;
    double escape = limit < follower_.side_count() ? follower_.whole_escape(limit, needed) : needed - 1;
    if (!is_whole(escape) || !is_whole(ranges_[limit].hi))
      escape += 1e-12 * (std::abs(needed) + std::abs(change));
    if (escape >= ranges_[limit].hi || ranges_[limit].hi - escape > kWidestLimit) return false;
    if (escape >= ranges_[limit].lo - 1e-9 * (1 + std::abs(escape))) exits.emplace_back(limit, escape);
  }
  exits_ += exits.size();
  return steps_.insert(std::move(exits)).second;
}

bool ImprovingSteps::fits(const Moves& moves, std::span<const double> point) const {
  return std::ranges::all_of(changes_by(moves), [&](const auto& change) {
    return change.second >= 0 ||
           limits_.activity(change.first, point) + change.second >= limits_.lower[change.first] - 1e-9;
  });
}

// Moves that share no side can be made apart.
std::vector<ImprovingSteps::Moves> ImprovingSteps::pieces_of(const Moves& moves) const {
  std::vector<Moves> pieces;
  for (Moves rest = moves; !rest.empty();) {
    Moves& piece = pieces.emplace_back();
    std::vector<int> waiting = {rest.begin()->first};
    while (!waiting.empty()) {
      const int column = waiting.back();
      waiting.pop_back();
      if (!piece.insert(rest.extract(column)).inserted) continue;
      for (const auto& [limit, value] : uses_[column]) {
        if (limit >= follower_.side_count()) continue;
        std::ranges::copy_if(follower_.own_parts().columns(limit), std::back_inserter(waiting),
                             [&](int other) { return rest.contains(other); });
      }
    }
  }
  return pieces;
}

// A shorter step is harder to block.
ImprovingSteps::Moves ImprovingSteps::shortened(Moves moves, std::span<const double> point) const {
  for (std::size_t before = moves.size() + 1; moves.size() < before;) {
    before = moves.size();
    for (const auto& move : Moves(moves)) {
      moves.erase(move.first);
      if (!(cost_of(moves) < -least_gain_) || !fits(moves, point)) moves.insert(move);
    }
  }
  return moves;
}

bool ImprovingSteps::learn(std::span<const double> point, const Reply& reply) {
  Moves moves;
  for (int k = 0; k < std::ssize(reply.point); ++k) {
    const double amount = reply.point[k] - point[follower_.shape().columns[k]];
    if (std::abs(amount) > 1e-9) moves[k] = std::rint(amount);
  }
  bool is_new = false;
  for (std::vector<Moves> waiting = pieces_of(moves); !waiting.empty();) {
    Moves piece = std::move(waiting.back());
    waiting.pop_back();
    const Moves step = shortened(piece, point);
    if (!add(step)) continue;
    is_new = true;
    for (const auto& move : step) piece.erase(move.first);
    if (!piece.empty() && fits(piece, point)) waiting.push_back(std::move(piece));
  }
  return is_new;
}

// The switch for an escape may be on only if the activity is at most that. Each implies those of the larger
// escapes, so one row, in which each takes off the distance to the next, serves them all.
void ImprovingSteps::add_switches(int limit, std::map<double, int>& columns, Milp& master) const {
  Cut row{{limits_.columns(limit).begin(), limits_.columns(limit).end()},
          {limits_.values(limit).begin(), limits_.values(limit).end()}};
  double above = ranges_[limit].hi;
  for (auto entry = columns.rbegin(); entry != columns.rend(); ++entry) {
    entry->second = master.add_column(0, 1, 0, true);
    if (entry != columns.rbegin())
      master.rows.add(std::array{entry->second, entry->second - 1}, std::array{1.0, -1.0}, -kInfinity, 0);
    row.add(entry->second, (Interval::point(above) - Interval::point(entry->first)).lo);
    above = entry->first;
  }
  master.rows.add(row.columns, row.values, -kInfinity, ranges_[limit].hi);
}

void ImprovingSteps::exclude_in(Milp& master) const {
  std::map<int, std::map<double, int>> switches;  // by limit and escape
  for (const std::vector<Exit>& exits : steps_) {
    for (const auto& [limit, escape] : exits) switches[limit][escape] = -1;
  }
  for (auto& [limit, columns] : switches) add_switches(limit, columns, master);
  for (const std::vector<Exit>& exits : steps_) {
    Cut clause;
    for (const auto& [limit, escape] : exits) clause.add(switches[limit][escape], 1);
    master.rows.add(clause.columns, clause.values, 1, kInfinity);
  }
}

}  // namespace stackel
