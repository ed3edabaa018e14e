// One tree of the penalty method on several threads. Each lane searches a subtree depth first, and gives its
// shallowest open nodes away while there are too few for the others.

#include <algorithm>

#include "methods/penalty/penalty_search.h"
#include "search/lane_sizes.h"

namespace stackel {

class PenaltySearch::Lanes {
 public:
  Lanes(PenaltySearch& main, double work) : main_(main), work_(work), lanes_(clone_count(main.budget_)) {}

  void run() {
    while (!main_.open_.empty()) release_oldest(main_);
    run_lanes(count(), main_.budget_,
              {.assign = [this](int index) { return assign(lanes_[index]); },
               .work = [this](int index, Budget& budget) { work(lanes_[index], budget); },
               .collect = [this](int index) { collect(lanes_[index]); }});
    main_.closed_bound_ = std::min(main_.closed_bound_, least_open_bound());
  }

 private:
  struct Subtree {
    Node root;
    std::vector<Drive> above;
  };
  struct Lane {
    std::unique_ptr<PenaltySearch> search;
    bool has_nodes = false;  // Its first job has none, and makes the clone.
    std::int64_t most_nodes = 0;
    double most_work = 0;
    double work = 0;
    // Its open nodes, as last seen by the main thread.
    double bound = kInfinity;
    std::int64_t open = 0;
  };

  int count() const { return static_cast<int>(lanes_.size()); }

  bool assign(Lane& lane) {
    if (main_.must_stop()) return false;
    if (!lane.search) return true;
    PenaltySearch& search = *lane.search;
    std::int64_t nodes_left = main_.budget_.nodes_left();
    for (const Lane& other : lanes_) nodes_left -= other.most_nodes;
    if (nodes_left <= 0 || (search.open_.empty() && waiting_.empty())) return false;
    if (search.open_.empty()) {
      search.open_.push_back(waiting_.back().root);
      search.drives_ = std::move(waiting_.back().above);
      waiting_.pop_back();
    }
    note_open_nodes(lane);
    share_findings(main_, search);
    lane.most_nodes = 1 + (nodes_left - 1) / count();
    lane.most_work = job_size(work_, count());
    return lane.has_nodes = true;
  }

  void work(Lane& lane, Budget& budget) const {
    if (!lane.has_nodes) {
      lane.search = std::make_unique<PenaltySearch>(main_.system_, main_.milp_, main_.all_options_, budget);
      lane.search->single_tree_ = main_.single_tree_;
      lane.search->earlier_best_ = main_.earlier_best_;
      lane.search->asking_ = main_.asking_;
      lane.search->known_ = main_.known_;
      return;
    }
    PenaltySearch& search = *lane.search;
    const double work_before = search.work();
    do {
      search.explore_next();
      lane.work = search.work() - work_before;
    } while (!search.open_.empty() && budget.counts.nodes < lane.most_nodes && lane.work < lane.most_work &&
             !search.must_stop());
  }

  void collect(Lane& lane) {
    if (!lane.has_nodes) return;
    PenaltySearch& search = *lane.search;
    lane.most_nodes = 0;
    work_ += lane.work;
    share_findings(search, main_);
    while (std::ssize(waiting_) < count() / 2 && search.open_.size() > 1) release_oldest(search);
    note_open_nodes(lane);
    std::int64_t open = std::ssize(waiting_);
    for (const Lane& other : lanes_) open += other.open;
    main_.report(least_open_bound(), open);
  }

  void release_oldest(PenaltySearch& search) {
    const Node& node = search.open_.front();
    waiting_.push_back({node, {search.drives_.begin(), search.drives_.begin() + node.depth}});
    search.open_.erase(search.open_.begin());
  }

  double least_open_bound() const {
    double bound = kInfinity;
    for (const Subtree& subtree : waiting_) bound = std::min(bound, subtree.root.bound);
    for (const Lane& lane : lanes_) bound = std::min(bound, lane.bound);
    return bound;
  }

  static void note_open_nodes(Lane& lane) {
    lane.bound = lane.search->least_open_bound();
    lane.open = std::ssize(lane.search->open_);
  }

  static void share_findings(const PenaltySearch& from, PenaltySearch& to) {
    to.exact_.learn_from(from.exact_);
    to.upper_ = std::min(to.upper_, from.upper_);
    to.closed_bound_ = std::min(to.closed_bound_, from.closed_bound_);
  }

  PenaltySearch& main_;
  double work_;
  std::vector<Subtree> waiting_;
  std::vector<Lane> lanes_;
};

void PenaltySearch::search_in_lanes(double work_so_far) { Lanes(*this, work_so_far).run(); }

}  // namespace stackel
