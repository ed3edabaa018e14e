// A long search on several threads. Each lane has a clone of the tree, and keeps the nodes to which it can
// backtrack, so that its LP stays warm. All other open nodes wait in the main tree's queue. Between two jobs
// a lane trades nodes, points, pseudocosts and cuts with the main tree.

#include <utility>

#include "search/lane_sizes.h"
#include "single_level/milp/tree.h"

namespace stackel {
namespace {

constexpr double kWorkPerCellOfAClone = 10;
constexpr size_t kMostCutsInTheMail = 1000;

}  // namespace

class Tree::Lanes {
 public:
  Lanes(Tree& main, std::int64_t node_limit)
      : main_(main), node_limit_(node_limit), lanes_(clone_count(*main.budget_)) {
    for (Lane& lane : lanes_) lane.name = ++main.clones_;
  }

  void run() {
    release_all(main_);
    run_lanes(count(), *main_.budget_,
              {.assign = [this](int index) { return assign(lanes_[index]); },
               .work = [this](int index, Budget& budget) { work(lanes_[index], budget); },
               .collect = [this](int index) { collect(lanes_[index]); }});
    for (Lane& lane : lanes_) {
      if (lane.tree) release_all(*lane.tree);
    }
  }

 private:
  struct Lane {
    int name = 0;
    std::unique_ptr<TreeHooks> hooks;
    std::unique_ptr<Tree> tree;
    bool has_nodes = false;             // Its first job has none, and makes the clones.
    std::vector<CutPool::Handle> mail;  // from the other lanes
    std::vector<CutPool::Handle> to_adopt;
    // The job's limits, and what it has done.
    std::int64_t most_nodes = 0;
    double most_work = 0;
    std::int64_t nodes = 0;
    double work = 0;
    // Its open nodes, as last seen by the main thread.
    double bound = kInfinity;
    size_t bytes = 0;
    int open = 0;
  };

  int count() const { return static_cast<int>(lanes_.size()); }

  bool assign(Lane& lane) {
    std::int64_t nodes_left = node_limit_ - main_.nodes_;
    if (main_.query_.top_level) nodes_left = std::min(nodes_left, main_.budget_->nodes_left());
    for (const Lane& other : lanes_) nodes_left -= other.most_nodes;
    if (main_.must_stop()) return false;
    if (!lane.tree) return true;
    if (nodes_left <= 0) return false;
    Tree& tree = *lane.tree;
    const std::int64_t share = std::min<std::int64_t>(main_.queue_.size() / count(), 1 + lane.nodes / 4);
    for (std::int64_t k = tree.has_open_nodes() ? 0 : std::min<std::int64_t>(share - 1, 0);
         k < share && !main_.queue_.empty(); ++k) {
      move_node(main_, main_.queue_.pop_stranger(), tree);
    }
    if (!tree.has_open_nodes()) return false;
    brief(lane);
    // While another lane is idle, this one comes back soon with nodes for it.
    const bool is_needed =
        main_.queue_.empty() &&
        std::any_of(lanes_.begin(), lanes_.end(), [](const Lane& other) { return other.open == 0; });
    lane.most_nodes = is_needed ? 1 : 1 + (nodes_left - 1) / count();
    lane.most_work = job_size(main_.total_work() - main_.work_at_start_, count());
    lane.has_nodes = true;
    return true;
  }

  void brief(Lane& lane) {
    Tree& tree = *lane.tree;
    note_open_nodes(lane);
    tree.other_bound_ = main_.queue_.least_bound();
    tree.other_bytes_ = main_.queue_bytes_;
    for (const Lane& other : lanes_) {
      if (&other == &lane) continue;
      tree.other_bound_ = std::min(tree.other_bound_, other.bound);
      tree.other_bytes_ += other.bytes;
    }
    share_findings(main_, tree);
    tree.brancher_.learn_from(main_.brancher_);
    lane.to_adopt = std::exchange(lane.mail, {});
    if (lane.hooks) main_.hooks_->brief(*lane.hooks, tree);
  }

  void work(Lane& lane, Budget& budget) const {
    if (!lane.has_nodes) return make_clones(lane, budget);
    Tree& tree = *lane.tree;
    for (const CutPool::Handle& cut : lane.to_adopt) tree.cuts_.adopt(*cut);
    const std::int64_t nodes_before = tree.nodes_;
    const double work_before = tree.total_work();
    do {
      tree.explore_next();
      lane.nodes = tree.nodes_ - nodes_before;
      lane.work = tree.total_work() - work_before;
    } while (tree.has_open_nodes() && lane.nodes < lane.most_nodes && lane.work < lane.most_work &&
             !tree.must_stop());
  }

  // Until all clones are made, only the main tree's queue changes.
  void make_clones(Lane& lane, Budget& budget) const {
    lane.hooks = main_.hooks_->clone(main_, budget);
    lane.tree = std::make_unique<Tree>(main_.milp_, main_.settings_);
    Tree& tree = *lane.tree;
    tree.start(main_.query_, budget, lane.hooks.get());
    tree.lp_.load(main_.lp_);
    tree.cuts_.copy(main_.cuts_, lane.name);
    tree.root_ = main_.root_;
    tree.nodes_ = main_.nodes_;
    tree.next_dive_ = main_.next_dive_;
    tree.known_ = main_.known_;
  }

  void collect(Lane& lane) {
    if (!lane.has_nodes) return;
    Tree& tree = *lane.tree;
    lane.most_nodes = 0;
    main_.nodes_ += lane.nodes;
    main_.work_ += lane.work;
    share_findings(tree, main_);
    tree.brancher_.teach(main_.brancher_);
    if (lane.hooks) main_.hooks_->debrief(*lane.hooks, main_);
    for (const CutPool::Handle& cut : tree.cuts_.take_news()) {
      main_.cuts_.adopt(*cut);
      for (Lane& other : lanes_) {
        if (&other != &lane && other.mail.size() < kMostCutsInTheMail) other.mail.push_back(cut);
      }
    }
    for (int node = 0; (node = tree.queue_.pop_stranger()) >= 0;) move_node(tree, node, main_);
    const int kept = tree.next_node_ >= 0 ? 0 : 1;
    while (main_.queue_.size() < count() && tree.queue_.size() > kept)
      move_node(tree, tree.queue_.pop_oldest(), main_);
    note_open_nodes(lane);
    if (main_.query_.top_level) report();
  }

  void report() const {
    double bound = main_.least_open_bound();
    std::int64_t open = main_.queue_.size();
    for (const Lane& lane : lanes_) {
      bound = std::min(bound, main_.round_up(lane.bound));
      open += lane.open;
    }
    main_.budget_->report(main_.outcome_.objective, bound, open);
  }

  static void note_open_nodes(Lane& lane) {
    const Tree& tree = *lane.tree;
    lane.bound = tree.queue_.least_bound();
    if (tree.next_node_ >= 0 && !tree.diving_)
      lane.bound = std::min(lane.bound, tree.store_[tree.next_node_].bound);
    lane.bytes = tree.queue_bytes_;
    lane.open = tree.queue_.size() + (tree.next_node_ >= 0 ? 1 : 0);
  }

  static void share_findings(const Tree& from, Tree& to) {
    to.offer(from.outcome_.point, from.outcome_.objective);
    to.closed_bound_ = std::min(to.closed_bound_, from.closed_bound_);
    if (from.unbounded_) to.declare_unbounded(from.outcome_.ray);
    if (to.outcome_.message.empty()) to.outcome_.message = from.outcome_.message;
  }

  static void move_node(Tree& from, int index, Tree& to) {
    if (&from != &to) {
      const int place = to.new_node();
      std::swap(to.store_[place], from.store_[index]);
      from.free_nodes_.push_back(index);
      from.queue_bytes_ -= to.store_[place].bytes;
      to.queue_bytes_ += to.store_[place].bytes;
      index = place;
    }
    to.queue_.push_stranger(index, to.store_[index].bound);
  }

  // A dive's node is dropped, because it proves nothing.
  void release_all(Tree& tree) {
    if (tree.next_node_ >= 0 && !tree.diving_) move_node(tree, tree.next_node_, main_);
    tree.next_node_ = -1;
    for (int node = 0; (node = tree.queue_.pop_oldest()) >= 0;) move_node(tree, node, main_);
    if (&tree == &main_) return;
    for (int node = 0; (node = tree.queue_.pop_stranger()) >= 0;) move_node(tree, node, main_);
  }

  Tree& main_;
  std::int64_t node_limit_;
  std::vector<Lane> lanes_;
};

bool Tree::wants_lanes() const {
  if (diving_ || queue_.empty() || (hooks_ != &no_hooks_ && !hooks_->can_clone())) return false;
  const double cells = static_cast<double>(lp_.row_count()) * lp_.column_count();
  // While the tree is tiny, or has no point to prune by, most of what other lanes do would be wasted.
  const double useful_share = (nodes_ < 20 ? 0.1 : 1) * (prune_above_ < kInfinity ? 1 : 0.25);
  return budget_->wants_threads(useful_share * (total_work() - work_at_start_),
                                kWorkBeforeLanes + kWorkPerCellOfAClone * cells);
}

void Tree::search_in_lanes(std::int64_t node_limit) { Lanes(*this, node_limit).run(); }

}  // namespace stackel
