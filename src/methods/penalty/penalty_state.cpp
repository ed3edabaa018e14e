// What passes between a penalty tree and its lanes, and what a checkpoint holds of it.
#include "methods/penalty/penalty_search.h"
#include "model/bytes.h"

namespace stackel {

std::unique_ptr<PenaltySearch> PenaltySearch::make_lane(Budget& budget) const {
  auto lane = std::make_unique<PenaltySearch>(system_, milp_, all_options_, budget);
  lane->single_tree_ = single_tree_;
  lane->earlier_best_ = earlier_best_;
  lane->asking_ = asking_;
  lane->known_ = known_;
  return lane;
}

void PenaltySearch::lend(std::int64_t most, std::vector<Node>& parcel) {
  for (; most > 0 && !open_.empty(); --most, open_.pop_back()) parcel.push_back(std::move(open_.back()));
}

// The shallowest nodes go, since they hold the most work.
void PenaltySearch::spare(Spare share, std::vector<Node>& parcel) {
  for (std::int64_t wanted = share.wanted_of(std::ssize(open_)); wanted > 0 && open_.size() > 1;
       --wanted, open_.pop_front())
    parcel.push_back(std::move(open_.front()));
}

void PenaltySearch::hear(const News& news, const Frontier& /*elsewhere*/) {
  exact_.adopt(news.best);
  upper_ = std::min(upper_, news.upper);
  closed_bound_ = std::min(closed_bound_, news.closed_bound);
}

void PenaltySearch::hear_from(int /*lane*/, const News& news, LaneEffort done) {
  hear(news);
  other_work_ += done.work;
}

std::string PenaltySearch::save(bool with_nodes) const {
  const std::vector<Node> nodes(open_.begin(), with_nodes ? open_.end() : open_.begin());
  return to_bytes(news(), nodes, bound_, penalties_, single_tree_, earlier_best_);
}

void PenaltySearch::load(std::string_view bytes) {
  News found;
  std::vector<Node> nodes;
  ByteReader in(bytes);
  in(found, nodes, bound_, penalties_, single_tree_, earlier_best_);
  const auto are_usable = [&](const Penalties& penalties) {
    return penalties.integrality >= options_.alpha && penalties.complementarity >= options_.beta;
  };
  const auto is_drive = [&](const Drive& drive) {
    if (drive.column < 0 || drive.column >= milp_.column_count() || !(drive.lower <= drive.upper))
      return false;
    return drive.pair < 0 ? milp_.integer[drive.column] != 0 : drive.pair < std::ssize(milp_.pairs);
  };
  require_sound(found.best.fits(milp_.column_count()), "the best point");
  require_sound(are_usable(penalties_), "a penalty");
  for (const Node& node : nodes)
    require_sound(are_usable(node.penalties) && std::ranges::all_of(node.drives, is_drive), "a node");
  hear(found);
  open_.assign(nodes.begin(), nodes.end());
}

}  // namespace stackel
