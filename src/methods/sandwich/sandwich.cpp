#include "methods/sandwich/sandwich.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "methods/sandwich/node_jobs.h"
#include "stackel/error.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

/// How often a node that cannot be divided is bounded again before the search gives it up.
constexpr int kMostRevisits = 24;

/// Threads start after so many subproblems, each of which takes about a tenth of a millisecond or more.
constexpr double kSubproblemsBeforeThreads = 80;

class Search {
 public:
  Search(Bilevel& bilevel, const Box& root)
      : bilevel_(bilevel),
        settings_(bilevel.settings),
        budget_(bilevel.budget),
        root_(root),
        tree_(bilevel, root),
        bounder_(bilevel, root) {}

  /// Algorithm 1 of the 2020 paper.
  Outcome run() {
    bound_nodes({{1, true}});
    while (tree_.open_count() > 0 && !budget_.finished()) {
      if (tree_.open_count() > 1 &&
          budget_.wants_threads(static_cast<double>(budget_.counts.subproblems), kSubproblemsBeforeThreads)) {
        search_in_lanes();
        break;
      }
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
      bounder_.inner().bound_below(*tree_.find(entry.number));
      if (entry.wants_inner_upper) overdue_.push_back(entry.number);
    }
    const std::vector<int> sublists = tree_.lists().independent_list(numbers);
    tree_.fathom_inner(sublists);
    for (const int number : std::exchange(overdue_, {})) {
      if (TreeNode* node = tree_.find(number)) {
        bounder_.inner().bound_above(*node);
        node->inner_upper_due = false;
      }
    }
    tree_.fathom_inner(sublists);
    for (const int number : numbers) {
      TreeNode* node = tree_.find(number);
      if (node != nullptr && node->state == TreeNode::State::open) {
        tree_.suspend(*node);
        bounder_.bound_outer(*node, tree_.covers(*node));
        tree_.resume(*node);
      }
      tree_.fathom_outer(bounder_.best().cutoff());
    }
    end_iteration();
  }

  void end_iteration() {
    tree_.delete_lists();
    budget_.report(bounder_.best().objective(), proven_bound(), tree_.open_count());
  }

  /// The same steps, with each bounding of a node as a job. Until it is bounded a node is not divided.
  void search_in_lanes() {
    NodeJobs jobs(bilevel_, root_, tree_, bounder_);
    const auto more_jobs = [&] {
      if (!tree_.can_select() || budget_.finished()) return false;
      ++budget_.counts.iterations;
      const SandwichTree::Selection selected = tree_.select();
      std::vector<Fresh> fresh;
      divide(*selected.open, fresh);
      if (selected.inner_open != nullptr) divide(*selected.inner_open, fresh);
      for (const Fresh& entry : fresh) jobs.add(entry.number, entry.wants_inner_upper);
      for (const int number : std::exchange(overdue_, {})) jobs.add(number, true);
      return true;
    };
    jobs.run(more_jobs, [this] { end_iteration(); });
  }

  double proven_bound() const {
    return std::min({tree_.lowest_outer_bound(), bounder_.discarded_bound(), bounder_.best().objective()});
  }

  Outcome conclude() {
    Outcome outcome{
        .point = bounder_.best().point(), .objective = bounder_.best().objective(), .bound = proven_bound()};
    if (outcome.has_point() && outcome.objective - outcome.bound <= bilevel_.gap_at(outcome.objective)) {
      outcome.status = Status::optimal;
      if (outcome.bound < outcome.objective && bilevel_.can_jump) {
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
  NodeBounder bounder_;
  std::vector<int> overdue_;  // nodes whose inner upper bound is to be computed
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
