#pragma once

#include <concepts>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "search/lane_books.h"

namespace stackel {

/// One thread's part of a search: some open nodes, and the means to process them.
template <class Part, class Node>
concept SearchPart = requires(Part part, const Part view, Node node) {
  /// Does it hold a node that is worth processing?
  { view.has_nodes() } -> std::same_as<bool>;
  /// Has it found a reason of its own to end the whole search? The limits are the driver's to test.
  { view.is_over() } -> std::same_as<bool>;
  /// Processes its next node. If a limit cuts that short, the node or its children stay open.
  part.step();
  /// Its effort so far.
  { view.nodes() } -> std::same_as<std::int64_t>;
  { view.work() } -> std::same_as<double>;
  { view.frontier() } -> std::same_as<Frontier>;
  /// Receives a node from another part.
  part.take(std::move(node));
};

/// The main part of a search. While lanes run it processes no nodes, and its own are their pool.
///
/// A `Node` is plain data that means the same in every part. It may share data that never changes, but points
/// at nothing in a solver. So are `News`, what one part tells another of its findings. Both can be written as
/// bytes, and they are all that passes between a lane and the main part, which may be on another rank.
template <class Search, class Node = typename Search::Node, class News = typename Search::News,
          class Lane = typename Search::Lane>
concept Drivable = std::copyable<Node> && SearchPart<Search, Node> && SearchPart<Lane, Node> &&
    requires(Search main, const Search view, Lane lane, Budget budget, std::vector<Node> parcel, News news) {
  { view.objective() } -> std::same_as<double>;
  /// The bound that is proved if the open nodes, wherever they are, have this one.
  { view.bound_given(kInfinity) } -> std::same_as<double>;
  /// What a node adds to the frontier of the lane that takes it.
  { Search::frontier_of(parcel[0]) } -> std::same_as<Frontier>;
  /// The work after which lanes pay; nothing while the nodes cannot be shared.
  { view.work_before_lanes() } -> std::same_as<std::optional<double>>;
  /// A lane without nodes. Several may be made at once, on any threads.
  { view.make_lane(budget) } -> std::same_as<std::unique_ptr<Lane>>;
  /// Moves at most so many nodes into the parcel. One that the search has already counted may go beyond that.
  main.lend(std::int64_t{}, parcel);

  /// Before a job. The frontier is that of the open nodes which the lane does not hold.
  { main.news_for(0) } -> std::same_as<News>;
  lane.hear(news, Frontier{});
  /// After a job, before its nodes come back.
  { lane.news() } -> std::same_as<News>;
  main.hear_from(0, news, LaneEffort{});
  /// Moves all of the lane's nodes into the parcel.
  lane.release(parcel);
  /// A warm lane moves some, and keeps at least one.
  requires Search::kLanes == LaneKind::light || requires { lane.spare(Spare{}, parcel); };

  /// Its state between two nodes, with the open ones or without.
  { main.save(true) } -> std::same_as<std::string>;
  /// Takes that state over, in place of solving its root. Throws DamagedBytes if it cannot be this search's.
  main.load(std::string_view());
};

}  // namespace stackel
