#include "search/lane_books.h"

#include "search/crew.h"

namespace stackel {
namespace {

constexpr double kWorkPerLightJob = 2e6;
constexpr double kMostWorkPerWarmJob = 2e7;

/// Fewer than usual: each one searches nodes that a better point from another would have pruned. And each
/// holds a tableau and the followers' caches, so there are never very many. Ranks keep no order, so there a
/// thread needs no second lane.
int warm_lane_count(const Budget& budget, const Ranks* ranks) {
  if (ranks != nullptr) return ranks->size() * std::min(budget.threads(), 32);
  return std::min((budget.threads() + lane_count(budget) + 1) / 2, 32);
}

std::int64_t nodes_worth(double work, LaneEffort so_far) {
  const double nodes = work * static_cast<double>(so_far.nodes) / std::max(so_far.work, 1.0);
  return static_cast<std::int64_t>(std::clamp(nodes, 1.0, work));
}

}  // namespace

LaneBooks::LaneBooks(LaneKind kind, const Budget& whole, const Ranks* ranks, LaneEffort so_far)
    : kind_(kind),
      nodes_per_light_job_(nodes_worth(kWorkPerLightJob, so_far)),
      accounts_(kind == LaneKind::warm ? warm_lane_count(whole, ranks) : lane_count(whole, ranks)) {}

std::int64_t LaneBooks::unpromised(std::int64_t nodes) const {
  for (const Account& account : accounts_) nodes -= account.quota.nodes;
  return std::max<std::int64_t>(nodes, 0);
}

Frontier LaneBooks::held(int except) const {
  Frontier sum;
  for (int lane = 0; lane < count(); ++lane) {
    if (lane != except) sum = sum + accounts_[lane].held;
  }
  return sum;
}

std::int64_t LaneBooks::nodes_to_lend(int lane, std::int64_t pool, std::int64_t nodes_left) const {
  if (nodes_left == 0) return 0;
  const std::int64_t most = kind_ == LaneKind::light ? std::min(nodes_per_light_job_, nodes_left)
                                                     : 1 + accounts_[lane].nodes_of_last_job / 4;
  return std::clamp<std::int64_t>(pool / count(), holds_nodes(lane) ? 0 : 1, most);
}

LaneEffort LaneBooks::open_job(int lane, Frontier lent, std::int64_t pool, std::int64_t nodes_left,
                               double work_so_far) {
  Account& account = accounts_[lane];
  account.held = account.held + lent;
  if (kind_ == LaneKind::light)
    return account.quota = {std::clamp<std::int64_t>(nodes_left, 1, nodes_per_light_job_), kInfinity};
  // While another lane is idle, this one comes back soon with nodes for it.
  const auto is_idle = [](const Account& other) { return other.held.nodes == 0; };
  const bool is_needed = pool == 0 && std::any_of(accounts_.begin(), accounts_.end(), is_idle);
  account.quota.nodes = is_needed ? 1 : 1 + (nodes_left - 1) / count();
  // Jobs grow with the search: long ones wait less for each other, and short ones share findings sooner.
  account.quota.work = std::min(work_so_far / (32.0 * count()), kMostWorkPerWarmJob);
  return account.quota;
}

}  // namespace stackel
