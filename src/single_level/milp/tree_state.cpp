// What passes between a linear tree and its lanes, and what a checkpoint holds of it.
#include <cmath>

#include "model/bytes.h"
#include "single_level/milp/tree.h"

namespace stackel {
namespace {

/// The open nodes follow it, in the two lists of `OpenNodes::list`.
struct SavedTree {
  bool has_root = false;  ///< if not, there are no nodes, and the root is solved again
  bool has_restarted = false;
  RootNode root;
  Tree::News news;  ///< its cuts are the waiting ones
  std::vector<SharedCut> rows;

  STACKEL_FIELDS(has_root, has_restarted, root, news, rows)
};

bool are_cuts_of(const Milp& milp, std::span<const SharedCut> cuts, bool are_local) {
  return std::ranges::all_of(cuts, [&](const SharedCut& kept) {
    return kept && (kept->scope == CutScope::local) == are_local && is_cut_of(milp, kept->cut);
  });
}

bool is_node_of(const Milp& milp, const LinearNode& node) {
  const auto is_column = [&](const BoundChange& change) {
    return change.column >= 0 && change.column < milp.column_count() && change.lower < kInfinity &&
           change.upper > -kInfinity;
  };
  return !node.changes.empty() && std::ranges::all_of(node.changes, is_column) && !std::isnan(node.bound) &&
         are_cuts_of(milp, node.cuts, true) && node.object >= 0 &&
         node.object < milp.column_count() + std::ssize(milp.pairs) && (node.side == 0 || node.side == 1) &&
         node.depth > 0 && node.depth < 1 << 30;
}

void check(const Milp& milp, const SavedTree& saved) {
  const std::size_t columns = milp.column_count();
  const Incumbent::News& found = saved.news.incumbent;
  require_best_point(found.point, found.objective, columns);
  require_sound(!found.ray || (found.ray->from.size() == columns && found.ray->direction.size() == columns),
                "a ray");

  require_sound(saved.news.branching.pseudocosts &&
                    saved.news.branching.pseudocosts->fits(columns + milp.pairs.size()) &&
                    saved.news.branching.notes.empty(),
                "a pseudocost");
  require_sound(are_cuts_of(milp, saved.rows, false) && are_cuts_of(milp, saved.news.cuts, false), "a cut");
}

}  // namespace

std::unique_ptr<Tree> Tree::make_lane(Budget& budget) const {
  auto lane = std::make_unique<Tree>(milp(), settings_);
  lane->lane_hooks_ = hooks_->clone(solver_, budget);
  lane->start(incumbent_.query(), budget, lane->lane_hooks_.get());
  lane->relaxation_.copy(relaxation_);
  lane->solver_.join(solver_);
  lane->next_dive_ = next_dive_;
  return lane;
}

void Tree::open_lanes(int count) { contacts_.assign(count, {exchange_.new_reader()}); }

Tree::News Tree::news_for(int lane) {
  Contact& contact = contacts_[lane];
  return {incumbent_.news(std::exchange(contact.objective, objective())), solver_.brancher().table(),
          exchange_.deliver(contact.reader), hooks_->news()};
}

void Tree::hear(const News& news, const Frontier& elsewhere) {
  elsewhere_ = elsewhere;
  learn(news);
  shared_objective_ = objective();
}

Tree::News Tree::news() {
  return {incumbent_.news(shared_objective_), solver_.brancher().take_notes(), relaxation_.cuts().take_news(),
          hooks_->news()};
}

void Tree::hear_from(int lane, const News& news, LaneEffort done) {
  solver_.add_nodes(done.nodes);
  other_work_ += done.work;
  learn(news);
  exchange_.post(news.cuts, contacts_[lane].reader);
}

void Tree::learn(const News& news) {
  incumbent_.hear(news.incumbent);
  solver_.brancher().hear(news.branching);
  hooks_->hear(news.hooks, solver_);
  for (const SharedCut& cut : news.cuts) relaxation_.cuts().adopt(cut);
}

std::string Tree::save(bool with_nodes) {
  SavedTree saved{has_root_,
                  has_restarted_,
                  solver_.root(),
                  {incumbent_.news(kInfinity), solver_.brancher().table(), {}, hooks_->news()}};
  Incumbent::News& found = saved.news.incumbent;
  if (!found.point.empty()) found.point.resize(milp().column_count());  // hooks may offer a shorter one
  if (!has_root_) found.closed_bound = kInfinity;

  const bool has_use_for_cuts = has_root_ ? has_nodes() || !with_nodes : hooks_->has_unconditional_cuts();
  if (has_use_for_cuts) relaxation_.cuts().list_global(saved.rows, saved.news.cuts);
  ByteWriter out;
  out.bytes.reserve(with_nodes ? 2 * frontier().bytes : 0);  // what is not used takes no memory
  out(saved);
  for (const auto& nodes : has_root_&& with_nodes ? open_.list() : decltype(open_.list())()) {
    out(nodes.size());
    for (const LinearNode* node : nodes) out(*node);
  }
  return std::move(out.bytes);
}

void Tree::load(std::string_view bytes) {
  ByteReader in(bytes);
  auto saved = in.take<SavedTree>();
  check(milp(), saved);
  has_root_ = saved.has_root;
  has_restarted_ = has_root_ && saved.has_restarted;
  for (const SharedCut& cut : saved.rows) relaxation_.cuts().adopt_as_row(cut);
  learn(saved.news);
  open_.clear();
  if (!has_root_) return;
  for (const bool is_stacked : {false, true}) {
    for (auto left = in.take<std::size_t>(); left > 0; --left) {
      auto node = in.take<LinearNode>();
      require_sound(is_node_of(milp(), node), "a node");
      is_stacked ? open_.push(node, OpenNodes::Place::queue) : take(std::move(node));
    }
  }
  require_sound(!has_nodes() || saved.root.fits(milp().column_count()), "the root");
  solver_.root() = std::move(saved.root);
}

}  // namespace stackel
