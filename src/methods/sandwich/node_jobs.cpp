#include "methods/sandwich/node_jobs.h"

namespace stackel {

void NodeJobs::add(int number, bool wants_inner_upper) {
  TreeNode* node = tree_.find(number);
  if (node == nullptr || node->busy) return;
  set_busy(*node, true);
  const auto inner = wants_inner_upper ? NodeJob::Kind::inner_both : NodeJob::Kind::inner_lower;
  const bool has_inner_bounds = settings_.inner_lower != SandwichOptions::InnerLower::none ||
                                settings_.inner_upper != SandwichOptions::InnerUpper::none;
  waiting_.emplace_back(number, has_inner_bounds ? inner : NodeJob::Kind::outer);
}

void NodeJobs::set_busy(TreeNode& node, bool busy) {
  tree_.suspend(node);
  node.busy = busy;
  tree_.resume(node);
}

// A node may have been fathomed while it waited.
std::optional<NodeJob> NodeJobs::next() {
  while (!waiting_.empty()) {
    const auto [number, kind] = waiting_.front();
    waiting_.pop_front();
    TreeNode* node = tree_.find(number);
    if (node == nullptr) continue;
    if (kind != NodeJob::Kind::outer) return NodeJob{kind, *node};
    if (node->state == TreeNode::State::open) return NodeJob{kind, *node, tree_.covers(*node)};
    set_busy(*node, false);
  }
  return std::nullopt;
}

void NodeJobs::finish(NodeJob job) {
  const int number = job.node.number;
  TreeNode* node = tree_.find(number);
  if (node == nullptr) return;
  // These two are all that the tree changes in a busy node.
  job.node.state = node->state;
  job.node.best_inner_upper = node->best_inner_upper;
  tree_.suspend(*node);
  *node = std::move(job.node);
  tree_.resume(*node);
  if (job.kind == NodeJob::Kind::outer) return set_busy(*node, false);
  waiting_.emplace_front(number, NodeJob::Kind::outer);
  tree_.fathom_inner(tree_.lists().independent_list({&number, 1}));
}

void SandwichLane::take(NodeJob job) {
  job_ = std::move(job);
  state_ = State::due;
}

void SandwichLane::step() {
  state_ = State::done;
  TreeNode& node = job_.node;
  if (job_.kind == NodeJob::Kind::outer) return bounder_.bound_outer(node, std::move(job_.covers));
  bounder_.inner().bound_below(node);
  if (job_.kind == NodeJob::Kind::inner_lower || node.inner_lower > node.best_inner_upper) return;
  bounder_.inner().bound_above(node);
  node.inner_upper_due = false;
}

void SandwichLane::release(std::vector<NodeJob>& parcel) {
  if (state_ != State::idle) parcel.push_back(std::move(job_));
  state_ = State::idle;
}

}  // namespace stackel
