#include "methods/sandwich/sandwich.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "methods/sandwich/node_jobs.h"
#include "search/driver.h"
#include "stackel/error.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

/// How often a node that cannot be divided is bounded again before the search gives it up.
constexpr int kMostRevisits = 24;

constexpr double kWorkBeforeThreads = 8e6;

class SandwichSearch {
 public:
  SandwichSearch(Bilevel& bilevel, const Box& root)
      : bilevel_(bilevel),
        settings_(bilevel.settings),
        budget_(bilevel.budget),
        root_(root),
        tree_(bilevel, root),
        bounder_(bilevel, root),
        jobs_(settings_, tree_) {}

  /// Algorithm 1 of the 2020 paper.
  Outcome run();

  /// For the driver: see search/driver.h.
  using Node = NodeJob;
  using News = NodeBounder::News;
  using Lane = SandwichLane;
  static constexpr LaneKind kLanes = LaneKind::light;

  bool has_nodes() const { return tree_.can_select(); }
  static bool is_over() { return false; }
  std::int64_t nodes() const { return budget_.counts.nodes; }
  double work() const { return bilevel_.work(); }
  Frontier frontier() const { return {tree_.lowest_outer_bound(), tree_.open_count()}; }
  double objective() const { return bounder_.best().objective(); }
  double bound_given(double open_bound) const {
    return std::min({open_bound, bounder_.discarded_bound(), objective()});
  }

  /// One iteration of the algorithm.
  void step() {
    ++budget_.counts.iterations;
    const SandwichTree::Selection selected = tree_.select();
    const int inner_open = selected.inner_open != nullptr ? selected.inner_open->number : 0;
    std::vector<Fresh> fresh;
    divide(*selected.open, fresh);
    if (settings_.defer_inner_open) bound_nodes(std::exchange(fresh, {}));
    if (TreeNode* node = tree_.find(inner_open)) divide(*node, fresh);
    if (!fresh.empty()) bound_nodes(fresh);
  }

  std::optional<double> work_before_lanes() const {
    return tree_.open_count() > 1 ? std::optional(kWorkBeforeThreads) : std::nullopt;
  }
  std::unique_ptr<Lane> make_lane(Budget& budget) const {
    return std::make_unique<Lane>(bilevel_, root_, budget);
  }
  static Frontier frontier_of(const NodeJob& /*job*/) { return {}; }
  News news_for(int /*lane*/) const { return bounder_.news(); }
  void hear_from(int /*lane*/, const News& news, LaneEffort /*done*/) { bounder_.hear(news); }

  std::string save(bool with_nodes) const {
    return to_bytes(bounder_.news(), with_nodes ? tree_.save() : SandwichTree::Saved(), gave_up_);
  }

  void load(std::string_view bytes) {
    auto [news, tree, gave_up] = from_bytes<std::tuple<News, SandwichTree::Saved, bool>>(bytes);
    require_best_point(news.point, news.objective, root_.size());
    bounder_.hear(news);
    tree_.load(std::move(tree));
    gave_up_ = gave_up;
  }

  /// One job at a time. Nodes are counted as they are made, so those made within the limit are all bounded.
  void lend(std::int64_t /*most*/, std::vector<NodeJob>& parcel) {
    std::optional<NodeJob> job = jobs_.next();
    for (; !job && tree_.can_select() && !budget_.finished(); job = jobs_.next()) add_jobs();
    if (job) parcel.push_back(std::move(*job));
  }

  void take(NodeJob job) {
    jobs_.finish(std::move(job));
    tree_.fathom_outer(bounder_.best().cutoff());
    tree_.delete_lists();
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
    tree_.delete_lists();
  }

  /// An iteration that leaves its bounding to the lanes. Until it is bounded a node is not divided.
  void add_jobs() {
    ++budget_.counts.iterations;
    const SandwichTree::Selection selected = tree_.select();
    std::vector<Fresh> fresh;
    divide(*selected.open, fresh);
    if (selected.inner_open != nullptr) divide(*selected.inner_open, fresh);
    for (const Fresh& entry : fresh) jobs_.add(entry.number, entry.wants_inner_upper);
    for (const int number : std::exchange(overdue_, {})) jobs_.add(number, true);
  }

  Outcome conclude() {
    Outcome outcome{
        .point = bounder_.best().point(), .objective = objective(), .bound = bound_given(frontier().bound)};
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
  NodeJobs jobs_;
  std::vector<int> overdue_;  // nodes whose inner upper bound is to be computed
  bool gave_up_ = false;
};

Outcome SandwichSearch::run() {
  const Query query = top_level_query(bilevel_.options);
  Driver driver(*this, query, budget_, {budget_, "sandwich", query, [&] { return to_bytes(root_); }});
  if (!driver.resume()) bound_nodes({{1, true}});
  driver.report();
  driver.run();
  driver.save();
  return conclude();
}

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
  return SandwichSearch(bilevel, *root).run();
}

}  // namespace stackel
