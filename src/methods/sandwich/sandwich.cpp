#include "methods/sandwich/sandwich.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "methods/sandwich/inner_bounds.h"
#include "methods/sandwich/outer_lower.h"
#include "methods/sandwich/outer_upper.h"
#include "methods/sandwich/sandwich_tree.h"
#include "stackel/error.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

/// How often a node is bounded again, while new cuts or a smaller box promise progress, before it is divided.
constexpr int kMostRounds = 4;

/// How often a node that cannot be divided is bounded again before the search gives it up.
constexpr int kMostRevisits = 24;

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

/// Does a follower have integer variables, and a constraint that a continuous variable of the leader moves?
bool can_jump(const Bilevel& bilevel) {
  return std::any_of(
      bilevel.followers.begin(), bilevel.followers.end(), [](const std::unique_ptr<LowerLevel>& follower) {
        const std::vector<char>& integer = follower->compiled().integer;
        const auto own_end = integer.begin() + follower->own_count();
        const auto is_continuous_parameter = [&](int k) {
          return k >= follower->own_count() && integer[k] == 0;
        };
        const auto moves = [&](const TapeRow& row) {
          return std::any_of(row.function.variables.begin(), row.function.variables.end(),
                             is_continuous_parameter);
        };
        return std::find(integer.begin(), own_end, 1) != own_end &&
               std::any_of(follower->compiled().rows.begin(), follower->compiled().rows.end(), moves);
      });
}

class Search {
 public:
  Search(Bilevel& bilevel, const Box& root)
      : bilevel_(bilevel),
        settings_(bilevel.settings),
        budget_(bilevel.budget),
        root_(root),
        tree_(bilevel, root),
        inner_(bilevel),
        lower_(bilevel),
        upper_(bilevel) {}

  /// Algorithm 1 of the 2020 paper.
  Outcome run() {
    bound_nodes({{1, true}});
    while (tree_.open_count() > 0 && !budget_.finished()) {
      ++budget_.counts.iterations;
      const SandwichTree::Selection selected = tree_.select();
      const int inner_open = selected.inner_open != nullptr ? selected.inner_open->number : 0;
      std::vector<Fresh> fresh;
      divide(*selected.open, fresh);
      if (settings_.defer_inner_open) bound_nodes(std::exchange(fresh, {}));
      if (TreeNode* node = tree_.find(inner_open)) divide(*node, fresh);
      if (!fresh.empty()) bound_nodes(fresh);
    }
    return conclude();
  }

 private:
  /// A node that awaits its bounds.
  struct Fresh {
    int number;
    bool wants_inner_upper;
  };

  void divide(TreeNode& node, std::vector<Fresh>& fresh) {
    const std::optional<SandwichTree::Children> children = tree_.branch(node);
    if (!children) return revisit(node, fresh);
    const std::array numbers = {children->first, children->second};
    bool wanted = children->of_leader || !settings_.inherit_inner_upper;
    if (children->of_leader && settings_.postpone_inner_upper) {
      const NodeLists& lists = tree_.lists();
      wanted = lists.independent_list({&numbers[0], 1}) != lists.independent_list({&numbers[1], 1});
      for (const int number : numbers) tree_.find(number)->inner_upper_due = true;
      for (const int number : wanted ? lists.nodes_of(lists.independent_list(numbers)) : std::vector<int>()) {
        if (tree_.find(number)->inner_upper_due && number < numbers[0]) overdue_.push_back(number);
      }
    }
    for (const int number : numbers) fresh.push_back({number, wanted});
  }

  void revisit(TreeNode& node, std::vector<Fresh>& fresh) {
    if (++node.revisits > kMostRevisits) {
      gave_up_ = true;
      return tree_.fathom_outer(node);
    }
    tree_.suspend(node);
    ++node.level;
    tree_.resume(node);
    fresh.push_back({node.number, true});
  }

  /// Steps 7 to 12, each followed by the fathoming that it allows.
  void bound_nodes(const std::vector<Fresh>& fresh) {
    std::vector<int> numbers;
    for (const Fresh& entry : fresh) {
      numbers.push_back(entry.number);
      inner_.bound_below(*tree_.find(entry.number));
      if (entry.wants_inner_upper) overdue_.push_back(entry.number);
    }
    const std::vector<int> sublists = tree_.lists().independent_list(numbers);
    tree_.fathom_inner(sublists);
    for (const int number : std::exchange(overdue_, {})) {
      if (TreeNode* node = tree_.find(number)) {
        inner_.bound_above(*node);
        node->inner_upper_due = false;
      }
    }
    tree_.fathom_inner(sublists);
    for (const int number : numbers) {
      TreeNode* node = tree_.find(number);
      if (node != nullptr && node->state == TreeNode::State::open) bound_outer(*node);
      tree_.fathom_outer(upper_.cutoff());
    }
    tree_.delete_lists();
    budget_.report(upper_.objective(), proven_bound(), tree_.open_count());
  }

  void bound_outer(TreeNode& node) {
    tree_.suspend(node);
    for (int round = 0; round < kMostRounds && !budget_.exhausted(); ++round) {
      lower_.bound(node, upper_.cutoff());
      if (settings_.early_cutoffs && node.outer_lower >= upper_.cutoff()) break;
      const bool cut_off = !node.point.empty() && probe(node, node.point);
      if (node.outer_lower >= upper_.cutoff()) break;
      const bool shrank = settings_.shrink_boxes && shrink(node);
      if (node.outer_lower >= upper_.cutoff()) break;
      if (cut_off || shrank) continue;
      probe_around(node);
      break;
    }
    tree_.resume(node);
  }

  bool shrink(TreeNode& node) {
    discarded_bound_ = std::min(discarded_bound_, upper_.cutoff());
    return lower_.shrink(node, upper_.cutoff());
  }

  /// Asks the followers at a point. Returns whether their replies cut off the node's own point.
  bool probe(TreeNode& node, const std::vector<double>& point) {
    const std::vector<Box> parts = settings_.follower_solve == Parts::FollowerSolve::once
                                       ? std::vector<Box>()
                                       : tree_.cover(node, point);
    near_miss_ = upper_.probe(point, node, parts);
    bool cut_off = false;
    for (int follower = 0; follower < static_cast<int>(bilevel_.followers.size()); ++follower) {
      const Reply& reply = upper_.reply(follower);
      if (reply.violation < 1e-9) cut_off = lower_.learn(node, follower, reply.point) || cut_off;
    }
    if (node.revisits > 0 && settings_.inner_upper != Parts::InnerUpper::none &&
        upper_.reply(0).violation == 0) {
      cap_at_single_choice(node);
    }
    return cut_off;
  }

  /// Where the leader has one choice left, the follower's optimum there is the inner upper bound.
  void cap_at_single_choice(TreeNode& node) {
    const auto is_fixed = [&](int variable) { return node.box[variable].width() == 0; };
    if (!std::all_of(bilevel_.linking.begin(), bilevel_.linking.end(), is_fixed)) return;
    const double value = upper_.reply(0).value.hi;
    node.inner_upper.everywhere =
        std::min(node.inner_upper.everywhere, value + 16 * kEpsilon * std::abs(value));
  }

  /// The node's own point taught nothing new. It may sit where the follower changes its mind, with solutions
  /// only on one side of it, or only exactly at a round number nearby.
  void probe_around(TreeNode& node) {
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
      const double share =
          0.05 * std::min(1e-3, std::max(bilevel_.options.abs_gap, bilevel_.options.rel_gap));
      probe(node, moved([share](double value, Interval range, double scale) {
              return value + std::clamp(range.centre() - value, -share * scale, share * scale);
            }));
    }
    if (node.outer_lower < upper_.cutoff())
      probe(node, moved([](double, Interval range, double) { return range.centre(); }));
  }

  double proven_bound() const {
    return std::min({tree_.lowest_outer_bound(), discarded_bound_, upper_.objective()});
  }

  Outcome conclude() {
    Outcome outcome{.point = upper_.point(), .objective = upper_.objective(), .bound = proven_bound()};
    if (outcome.has_point() && outcome.objective - outcome.bound <= bilevel_.gap_at(outcome.objective)) {
      outcome.status = Status::optimal;
      if (outcome.bound < outcome.objective && can_jump(bilevel_)) {
        outcome.message =
            "The best value may be approached but not attained: a follower's integer reply jumps as the "
            "leader's continuous variables move its constraints. The point is within the gap of that value.";
      }
    } else if (outcome.bound == kInfinity) {
      outcome.status = Status::infeasible;
    } else if (gave_up_) {
      outcome.message =
          "Some boxes could be neither settled nor divided further. The follower may have no optimum there, "
          "or a variable no bound.";
    }
    tree_.close();
    return outcome;
  }

  Bilevel& bilevel_;
  const SandwichSettings& settings_;
  Budget& budget_;
  Box root_;
  SandwichTree tree_;
  InnerBounds inner_;
  OuterLower lower_;
  OuterUpper upper_;
  std::vector<int> overdue_;            // nodes whose inner upper bound is to be computed
  double discarded_bound_ = kInfinity;  // the lowest objective in the parts that boxes were shrunk by
  bool near_miss_ = false;
  bool gave_up_ = false;
};

}  // namespace

Outcome solve_by_sandwich(const ModelData& model, const Options& options, Budget& budget) {
  Bilevel bilevel(model, options, budget);
  const std::optional<Box> root = bilevel.root_box();
  if (!root) return {.status = Status::infeasible, .bound = kInfinity};
  for (int k = 0; k < bilevel.size() && bilevel.settings.branching != Parts::Branching::x_only; ++k) {
    if ((*root)[k].bounded() || budget.exhausted()) continue;
    throw InputError(
        fmt::format("'{}' has no {} bound, and none follows from the constraints; branching on both levels "
                    "needs one",
                    model.variables[k].name, std::isinf((*root)[k].lo) ? "lower" : "upper"));
  }
  return Search(bilevel, *root).run();
}

}  // namespace stackel
