#include "methods/sandwich/node_bounder.h"

#include <fmt/core.h>

#include "search/known_optimum.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

/// How often a node is bounded again, while new cuts or a smaller box promise progress, before it is divided.
constexpr int kMostRounds = 4;

/// The number with the fewest decimal digits in a range.
double roundest(Interval range) {
  if (range.contains(0)) return 0;
  for (double unit = std::pow(10.0, std::ceil(std::log10(range.magnitude()))); unit > 1e-9; unit /= 10) {
    const double value = unit >= 1 ? std::round(range.centre() / unit) * unit
                                   : std::round(range.centre() / unit) / std::round(1 / unit);
    if (range.contains(value)) return value;
  }
  return range.centre();
}

}  // namespace

NodeBounder::NodeBounder(Bilevel& bilevel, const Box& root)
    : bilevel_(bilevel),
      settings_(bilevel.settings),
      root_(root),
      inner_(bilevel),
      lower_(bilevel),
      upper_(bilevel),
      descent_(bilevel, root, lower_, upper_) {}

void NodeBounder::hear(const News& news) {
  upper_.adopt(news.point, news.objective);
  discarded_bound_ = std::min(discarded_bound_, news.discarded_bound);
}

std::span<const Box> NodeBounder::parts_at(std::span<const double> point) const {
  const std::vector<int>& leaders = bilevel_.model.leader().variables;
  for (const Cover& cover : covers_) {
    if (std::all_of(leaders.begin(), leaders.end(), [&](int k) { return cover.cell[k].contains(point[k]); }))
      return cover.parts;
  }
  return {};
}

void NodeBounder::bound_outer(TreeNode& node, std::vector<Cover> covers) {
  covers_ = std::move(covers);
  const KnownOptimum* known = bilevel_.budget.known_optimum();
  const bool watched = known != nullptr && known->lies_in(node.outer_box);
  for (int round = 0; round < kMostRounds && !bilevel_.budget.exhausted(); ++round) {
    lower_.bound(node, upper_.cutoff(), upper_.point());
    if (settings_.early_cutoffs && node.outer_lower >= upper_.cutoff()) break;
    const bool cut_off = !node.point.empty() && probe(node, node.point);
    if (node.outer_lower >= upper_.cutoff()) break;
    const bool shrank = settings_.shrink_boxes && shrink(node);
    if (node.outer_lower >= upper_.cutoff()) break;
    if (cut_off || shrank) continue;
    probe_around(node);
    break;
  }
  if (settings_.early_cutoffs && settings_.stationarity && node.outer_lower < upper_.cutoff())
    descent_.after(node);
  if (!watched) return;
  const bool shut_out = !known->lies_in(node.outer_box, 1e-9);
  if (known->is_below(shut_out ? upper_.cutoff() : node.outer_lower))
    KnownOptimum::lost(fmt::format("in the outer bound of node {}", node.number));
}

bool NodeBounder::shrink(TreeNode& node) {
  discarded_bound_ = std::min(discarded_bound_, upper_.cutoff());
  return lower_.shrink(node, upper_.cutoff());
}

/// Asks the followers at a point. Returns whether their replies cut off the node's own point.
bool NodeBounder::probe(TreeNode& node, const std::vector<double>& point) {
  near_miss_ = upper_.probe(point, node, parts_at(point));
  bool cut_off = false;
  for (int follower = 0; follower < static_cast<int>(bilevel_.followers.size()); ++follower) {
    const BestReply& reply = upper_.reply(follower);
    if (reply.violation < 1e-9) cut_off = lower_.learn(node, follower, reply.point) || cut_off;
  }
  if (node.revisits > 0 && settings_.inner_upper != Parts::InnerUpper::none &&
      upper_.reply(0).violation == 0) {
    cap_at_single_choice(node);
  }
  return cut_off;
}

/// Where the leader has one choice left, the follower's optimum there is the inner upper bound.
void NodeBounder::cap_at_single_choice(TreeNode& node) {
  const auto is_fixed = [&](int variable) { return node.box[variable].width() == 0; };
  if (!std::all_of(bilevel_.linking.begin(), bilevel_.linking.end(), is_fixed)) return;
  const double value = upper_.reply(0).value.hi;
  node.inner_upper.everywhere =
      std::min(node.inner_upper.everywhere, value + 16 * kEpsilon * std::abs(value));
}

/// The node's own point taught nothing new. It may sit where the follower changes its mind, with solutions
/// only on one side of it, or only exactly at a round number nearby.
void NodeBounder::probe_around(TreeNode& node) {
  const bool missed = near_miss_ && !node.point.empty();
  if (missed || node.revisits > 0) ++node.precision;
  const auto moved = [&](auto target) {
    std::vector<double> point = node.point;
    if (point.empty()) {
      for (const Interval range : node.outer_box) point.push_back(range.centre());
    }
    for (int k = 0; k < bilevel_.size(); ++k) {
      const bool linking = std::binary_search(bilevel_.linking.begin(), bilevel_.linking.end(), k);
      if (bilevel_.model.variables[k].integer) {
        point[k] = std::round(point[k]);
      } else if (linking) {
        point[k] = node.outer_box[k].clamp(
            target(point[k], node.outer_box[k], std::min(root_[k].width(), 1 + std::abs(point[k]))));
      }
    }
    return point;
  };
  if (missed) {
    probe(node, moved([](double value, Interval range, double scale) {
            return roundest(intersect(range, {value - 0.01 * scale, value + 0.01 * scale}));
          }));
  }
  if (settings_.response_cuts == Parts::ResponseCuts::none && !missed) return;
  if (!node.point.empty() && node.outer_lower < upper_.cutoff()) {
    const double share = 0.05 * std::min(1e-3, std::max(bilevel_.options.abs_gap, bilevel_.options.rel_gap));
    probe(node, moved([share](double value, Interval range, double scale) {
            return value + std::clamp(range.centre() - value, -share * scale, share * scale);
          }));
  }
  if (node.outer_lower < upper_.cutoff())
    probe(node, moved([](double, Interval range, double) { return range.centre(); }));
}

}  // namespace stackel
