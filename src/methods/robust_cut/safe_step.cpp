// The worst violation of a row is convex in the design, as a maximum of linear functions. So between a design
// and a safe one it lies below the chord, and the chord's zero is feasible.
#include "methods/robust_cut/safe_step.h"

#include <algorithm>
#include <cmath>

namespace stackel {
namespace {

constexpr int kMostAnchorRounds = 30;
constexpr std::size_t kMostAnchors = 1000;
/// The room that an anchor is asked to leave, as a share of each row's size.
constexpr double kWantedRoom = 0.1;

}  // namespace

SafeStep::SafeStep(const Milp& master, std::deque<Examiner>& examiners, double tolerance, Budget& budget)
    : examiners_(examiners), tolerance_(tolerance), sizes_(examiners.size()) {
  lp_.load(LpData{master.lower, master.upper, std::vector<double>(master.column_count()), master.rows});
  lp_.add_column(-kInfinity, kWantedRoom, -1);
  lp_.set_budget(budget);
  for (int j = 0; j < master.column_count(); ++j) {
    if (master.integer[j] != 0 && master.lower[j] < master.upper[j]) integers_.push_back(j);
  }
}

void SafeStep::learn(std::size_t examiner, Cut cut, std::span<const double> design) {
  double& size = sizes_[examiner];
  if (size == 0) {
    size = 1e-3 + std::abs(cut.upper);
    for (std::size_t k = 0; k < cut.columns.size(); ++k)
      size = std::max(size, std::abs(cut.values[k] * design[cut.columns[k]]));
  }
  cut.add(lp_.column_count() - 1, size);
  lp_.add_row(cut.columns, cut.values, cut.lower, cut.upper);
}

SafeStep::Anchor SafeStep::find_anchor(std::span<const double> design) {
  for (const int j : integers_) lp_.set_column_bounds(j, design[j], design[j]);
  Anchor anchor{{design.begin(), design.end()}, std::vector<double>(examiners_.size())};
  double room = kWantedRoom;
  for (int round = 0; round < kMostAnchorRounds; ++round) {
    bool is_safe = true;
    for (std::size_t k = 0; k < examiners_.size(); ++k) {
      const Extreme worst = examiners_[k].prove(anchor.point, tolerance_);
      anchor.ceilings[k] = worst.ceiling;
      if (worst.ceiling < -0.25 * room * sizes_[k]) continue;
      std::optional<Cut> cut =
          worst.scenario.empty() ? std::nullopt : examiners_[k].cut(anchor.point, worst.scenario);
      if (!cut) return {};
      is_safe = false;
      learn(k, std::move(*cut), design);
    }
    if (is_safe) return anchor;
    if (lp_.solve() != LpStatus::optimal || (room = lp_.primal().back()) < 1e-7) break;
    anchor.point.assign(lp_.primal().begin(), lp_.primal().end() - 1);
  }
  return {};
}

std::vector<double> SafeStep::from(std::span<const double> design, std::span<const double> ceilings) {
  std::vector<double> key;
  key.reserve(integers_.size());
  for (const int j : integers_) key.push_back(design[j]);
  if (anchors_.size() == kMostAnchors) anchors_.clear();
  const auto [entry, is_new] = anchors_.try_emplace(std::move(key));
  if (is_new) entry->second = find_anchor(design);
  const Anchor& anchor = entry->second;
  if (anchor.point.empty()) return {};
  double share = 0;  // of the way to the anchor
  for (std::size_t k = 0; k < ceilings.size(); ++k) {
    if (ceilings[k] > 0)
      share =
          std::max(share, std::isfinite(ceilings[k]) ? ceilings[k] / (ceilings[k] - anchor.ceilings[k]) : 1);
  }
  std::vector<double> point(design.begin(), design.end());
  for (std::size_t j = 0; j < point.size(); ++j) point[j] += share * (anchor.point[j] - point[j]);
  return point;
}

}  // namespace stackel
