#include "methods/sandwich/node_jobs.h"

#include "search/lanes.h"

namespace stackel {

struct NodeJobs::Lane {
  Lane(const Bilevel& main, const Box& root)
      : budget(main.budget.for_lane()), bilevel(main.model, main.options, budget), bounder(bilevel, root) {}

  Budget budget;
  Bilevel bilevel;
  NodeBounder bounder;
  Kind kind = Kind::outer;
  TreeNode node;
  std::vector<Cover> covers;
};

NodeJobs::NodeJobs(Bilevel& bilevel, const Box& root, SandwichTree& tree, NodeBounder& main)
    : bilevel_(bilevel), root_(root), tree_(tree), main_(main) {}

void NodeJobs::add(int number, bool wants_inner_upper) {
  TreeNode* node = tree_.find(number);
  if (node == nullptr || node->busy) return;
  tree_.suspend(*node);
  node->busy = true;
  tree_.resume(*node);
  const Kind inner = wants_inner_upper ? Kind::inner_both : Kind::inner_lower;
  const bool has_inner_bounds = bilevel_.settings.inner_lower != SandwichOptions::InnerLower::none ||
                                bilevel_.settings.inner_upper != SandwichOptions::InnerUpper::none;
  waiting_.push_back({number, has_inner_bounds ? inner : Kind::outer});
}

void NodeJobs::release(TreeNode& node) {
  tree_.suspend(node);
  node.busy = false;
  tree_.resume(node);
}

// The node may have been fathomed while it waited.
bool NodeJobs::hand_over(Job job, Lane& lane) {
  TreeNode* node = tree_.find(job.number);
  if (node == nullptr) return false;
  if (job.kind == Kind::outer && node->state != TreeNode::State::open) {
    release(*node);
    return false;
  }
  lane.kind = job.kind;
  lane.node = *node;
  if (job.kind == Kind::outer) lane.covers = tree_.covers(*node);
  lane.bounder.learn_from(main_);
  return true;
}

void NodeJobs::work(Lane& lane) {
  if (lane.kind == Kind::outer) return lane.bounder.bound_outer(lane.node, std::move(lane.covers));
  lane.bounder.inner().bound_below(lane.node);
  if (lane.kind == Kind::inner_lower || lane.node.inner_lower > lane.node.best_inner_upper) return;
  lane.bounder.inner().bound_above(lane.node);
  lane.node.inner_upper_due = false;
}

void NodeJobs::collect(Lane& lane) {
  bilevel_.budget.absorb(lane.budget);
  main_.learn_from(lane.bounder);
  const int number = lane.node.number;
  if (TreeNode* node = tree_.find(number)) {
    // These two are all that the tree changes in a busy node.
    lane.node.state = node->state;
    lane.node.best_inner_upper = node->best_inner_upper;
    tree_.suspend(*node);
    *node = std::move(lane.node);
    tree_.resume(*node);
    if (lane.kind == Kind::outer) {
      release(*node);
    } else {
      waiting_.push_front({number, Kind::outer});
      tree_.fathom_inner(tree_.lists().independent_list({&number, 1}));
    }
  }
  tree_.fathom_outer(main_.best().cutoff());
}

void NodeJobs::run(const std::function<bool()>& more_jobs, const std::function<void()>& after_job) {
  std::vector<std::unique_ptr<Lane>> lanes(lane_count(bilevel_.budget));
  const auto assign = [&](int lane) {
    while (!bilevel_.budget.exhausted() && (!waiting_.empty() || more_jobs())) {
      if (waiting_.empty()) continue;
      const Job job = waiting_.front();
      waiting_.pop_front();
      if (!lanes[lane]) lanes[lane] = std::make_unique<Lane>(bilevel_, root_);
      if (hand_over(job, *lanes[lane])) return true;
    }
    return false;
  };
  const auto work_on = [&](int lane, Budget& /*budget*/) { work(*lanes[lane]); };
  const auto take_in = [&](int lane) {
    collect(*lanes[lane]);
    after_job();
  };
  run_lanes(static_cast<int>(lanes.size()), bilevel_.budget,
            {.assign = assign, .work = work_on, .collect = take_in, .open_gradually = true});
}

}  // namespace stackel
