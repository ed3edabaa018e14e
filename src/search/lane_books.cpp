#include "search/lane_books.h"

#include "search/crew.h"

namespace stackel {
namespace {

constexpr double kWorkPerLightJob = 2e6;
constexpr double kMostWorkPerWarmJob = 2e7;
/// One thread hands out and takes in all jobs, at about 50 microseconds each. So that it can keep up, a job
/// has at least this much work for each lane that there is.
constexpr double kWorkPerJobAndLane = 2e5;
/// Likewise for each node that passes through the pool, which takes that thread some microseconds.
constexpr double kWorkPerNodeAndLane = 2e4;

/// Fewer than usual: each one searches nodes that a better point from another would have pruned. And each
/// holds a tableau and the followers' caches, so there are never very many. Ranks keep no order, so there a
/// thread needs no second lane.
int warm_lane_count(const Budget& budget, const Ranks* ranks) {
  if (ranks != nullptr) return ranks->size() * std::min(budget.threads(), 32);
  return std::min((budget.threads() + lane_count(budget) + 1) / 2, 32);
}

}  // namespace

LaneBooks::LaneBooks(LaneKind kind, const Budget& whole, const Ranks* ranks, LaneEffort so_far)
    : kind_(kind),
      nodes_per_work_(static_cast<double>(so_far.nodes) / std::max(so_far.work, 1.0)),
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

// A light lane keeps its new nodes until its job ends, so jobs stay short while the pool is.
std::int64_t LaneBooks::nodes_of_a_light_job(std::int64_t pool) const {
  const double work = std::max(kWorkPerLightJob, kWorkPerJobAndLane * std::min<std::int64_t>(pool, count()));
  return static_cast<std::int64_t>(std::clamp(work * nodes_per_work_, 1.0, work));
}

std::int64_t LaneBooks::nodes_to_lend(int lane, std::int64_t pool, std::int64_t nodes_left) const {
  if (nodes_left == 0) return 0;
  const std::int64_t most =
      kind_ == LaneKind::light ? std::min(nodes_of_a_light_job(pool), nodes_left) : accounts_[lane].appetite;
  const bool is_hungry = kind_ == LaneKind::warm && accounts_[lane].is_hungry;
  const std::int64_t share = is_hungry ? pool * most / hunger() : pool / count();
  return std::clamp<std::int64_t>(share, holds_nodes(lane) ? 0 : 1, most);
}

LaneEffort LaneBooks::open_job(int lane, Frontier lent, std::int64_t pool, std::int64_t nodes_left,
                               double work_so_far) {
  Account& account = accounts_[lane];
  account.held = account.held + lent;
  if (kind_ == LaneKind::light)
    return account.quota = {std::clamp<std::int64_t>(nodes_left, 1, nodes_of_a_light_job(pool)), kInfinity};
  account.quota.nodes = 1 + (nodes_left - 1) / count();
  // Jobs grow with the search: long ones wait less for each other, and short ones share findings sooner.
  // While the pool cannot feed the hungry lanes, this one comes back soon with nodes for them.
  const double least = kWorkPerJobAndLane * count();
  const double usual = std::max(std::min(work_so_far / (32.0 * count()), kMostWorkPerWarmJob), least);
  account.quota.work = hunger() > pool ? least / 2 : usual;
  return account.quota;
}

std::int64_t LaneBooks::hunger() const {
  std::int64_t nodes = 0;
  for (const Account& account : accounts_) nodes += account.is_hungry ? account.appetite : 0;
  return nodes;
}

// Twice their hunger, since appetites double.
Spare LaneBooks::nodes_to_spare(int lane, std::int64_t pool) const {
  return {std::max<std::int64_t>(count(), 2 * hunger()) - pool, most_to_trade(lane)};
}

std::int64_t LaneBooks::most_to_trade(int lane) const {
  return 1 + static_cast<std::int64_t>(std::min(accounts_[lane].quota.work, 1e12) /
                                       (kWorkPerNodeAndLane * count()));
}

// Where most nodes close at once, a lane that gets few comes back at once, and spends its time waiting.
void LaneBooks::close_job(int lane, Frontier held, LaneEffort done) {
  Account& account = accounts_[lane];
  const bool ran_dry = held.nodes == 0 && done.nodes < account.quota.nodes && done.work < account.quota.work;
  const std::int64_t appetite =
      ran_dry ? 2 * std::min(account.appetite, account.held.nodes) + 1
              : std::min(std::max(1 + done.nodes / 4, account.appetite * 3 / 4), most_to_trade(lane));
  account = {held, {}, appetite, held.nodes == 0};
}

}  // namespace stackel
