#pragma once

#include <concepts>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "search/lane_books.h"
#include "search/lanes.h"

namespace stackel {

/// One thread's part of a search: some open nodes, and the means to process them.
template <class Part, class Node>
concept SearchPart = requires(Part part, const Part view, Node node) {
  /// Does it hold a node that is worth processing?
  { view.has_nodes() } -> std::same_as<bool>;
  /// Has it found a reason of its own to end the whole search? The limits are the driver's to test.
  { view.is_over() } -> std::same_as<bool>;
  /// Processes its next node.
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
/// at nothing in a solver.
template <class Search, class Node = typename Search::Node, class Lane = typename Search::Lane>
concept Drivable = std::copyable<Node> && SearchPart<Search, Node> && SearchPart<Lane, Node> &&
    requires(Search main, const Search view, Lane lane, Budget budget, std::vector<Node> parcel) {
  { view.objective() } -> std::same_as<double>;
  /// The bound that is proved if the open nodes, wherever they are, have this one.
  { view.bound_given(kInfinity) } -> std::same_as<double>;
  /// The work after which lanes pay; nothing while the nodes cannot be shared.
  { view.work_before_lanes() } -> std::same_as<std::optional<double>>;
  /// A lane without nodes. Warm ones are made on any threads, while `lend` and `brief` may be called.
  { view.make_lane(budget) } -> std::same_as<std::unique_ptr<Lane>>;
  /// Moves at most so many nodes into the parcel. One that the search has already counted may go beyond that.
  main.lend(std::int64_t{}, parcel);
  /// Before a job: tells the lane what is known, and of the open nodes that it does not hold.
  main.brief(lane, Frontier{});
  /// After a job, before its nodes come back: takes in its findings and its effort.
  main.debrief(lane, LaneEffort{});
  /// Moves all of the lane's nodes into the parcel.
  lane.release(parcel);
  /// A warm lane moves those that it would not backtrack to, and up to so many in all if it can spare them.
  requires Search::kLanes == LaneKind::light || requires { lane.spare(std::int64_t{}, parcel); };
};

/// Runs a search: tests its limits, reports its progress, and once it has done enough work goes on in lanes.
/// Its course depends on the number of threads, and never on their timing.
template <Drivable Search>
class Driver {
 public:
  static constexpr std::int64_t kNoPause = std::numeric_limits<std::int64_t>::max();

  /// Of the query, `node_limit` and `top_level` count.
  Driver(Search& search, const Query& query, Budget& budget)
      : search_(search), budget_(budget), node_limit_(query.node_limit), top_level_(query.top_level) {}

  /// Searches to the end or to a limit, or until the search has `pause_at` nodes. Afterwards the main part
  /// holds all open nodes and all findings.
  void run(std::int64_t pause_at = kNoPause) {
    while (goes_on() && search_.nodes() < pause_at) {
      if (wants_lanes()) {
        Lanes(*this, pause_at).run();
      } else {
        step();
      }
    }
  }

  /// Is there a node to process, and no reason to stop?
  bool goes_on() {
    if (!search_.has_nodes() || search_.is_over()) return false;
    return !(top_level_ ? budget_.finished() : budget_.exhausted()) && search_.nodes() < node_limit_;
  }

  /// Processes one node on this thread.
  void step() {
    search_.step();
    report();
  }

  void report(const Frontier& in_lanes = {}) {
    if (!top_level_) return;
    const Frontier open = search_.frontier() + in_lanes;
    budget_.report(search_.objective(), search_.bound_given(open.bound), open.nodes);
  }

 private:
  class Lanes;

  std::int64_t nodes_left(std::int64_t pause_at = kNoPause) const {
    const std::int64_t own = std::min(node_limit_, pause_at) - search_.nodes();
    return top_level_ ? std::min(own, budget_.nodes_left()) : own;
  }

  /// The work so far stands for the work to come, unless the node limit is nearer than that.
  bool wants_lanes() const {
    const std::optional<double> usual = search_.work_before_lanes();
    if (!usual) return false;
    const double share = static_cast<double>(nodes_left()) / static_cast<double>(search_.nodes());
    return budget_.wants_threads(std::min(share, 1.0) * search_.work(), *usual);
  }

  Search& search_;
  Budget& budget_;
  std::int64_t node_limit_;
  bool top_level_;
};

/// One spell of a search in lanes. Only `work` runs on other threads.
template <Drivable Search>
class Driver<Search>::Lanes {
 public:
  Lanes(Driver& driver, std::int64_t pause_at)
      : driver_(driver),
        main_(driver.search_),
        pause_at_(pause_at),
        books_(Search::kLanes, driver.budget_, {main_.nodes(), main_.work()}),
        seats_(books_.count()) {}

  void run() {
    run_lanes(books_.budgets(), driver_.budget_,
              {.assign = [this](int index) { return assign(index); },
               .work = [this](int index, Budget& budget) { work(index, budget); },
               .collect = [this](int index) { collect(index); },
               .open_gradually = !kWarm});
    for (Seat& seat : seats_) {
      if (seat.lane) seat.lane->release(parcel_);
      deliver(main_);
    }
  }

 private:
  static constexpr bool kWarm = Search::kLanes == LaneKind::warm;

  struct Seat {
    std::unique_ptr<typename Search::Lane> lane;
    std::optional<LaneEffort> done;  ///< by its last job; nothing if that only made the lane
  };

  bool assign(int index) {
    if (main_.is_over() || driver_.budget_.exhausted()) return false;
    auto& lane = seats_[index].lane;
    if (kWarm && !lane) return true;
    const std::int64_t nodes_left = books_.unpromised(driver_.nodes_left(pause_at_));
    main_.lend(books_.nodes_to_lend(index, main_.frontier().nodes, nodes_left), parcel_);
    if (parcel_.empty() && (nodes_left == 0 || !books_.holds_nodes(index))) return false;
    if (!lane) lane = main_.make_lane(books_.budgets()[index]);
    deliver(*lane);
    const Frontier pool = main_.frontier();
    books_.open_job(index, lane->frontier(), pool.nodes, nodes_left, main_.work());
    main_.brief(*lane, pool + books_.held(index));
    return true;
  }

  void work(int index, Budget& budget) {
    Seat& seat = seats_[index];
    if (!seat.lane) {
      seat.lane = main_.make_lane(budget);
      return;
    }
    auto& lane = *seat.lane;
    const LaneEffort quota = books_.quota(index);
    const LaneEffort before{lane.nodes(), lane.work()};
    LaneEffort done;
    while (lane.has_nodes() && !lane.is_over() && !budget.exhausted()) {
      lane.step();
      done = {lane.nodes() - before.nodes, lane.work() - before.work};
      if (done.nodes >= quota.nodes || done.work >= quota.work) break;
    }
    seat.done = done;
  }

  void collect(int index) {
    const auto& [lane, done] = seats_[index];
    if (!done) return;
    main_.debrief(*lane, *done);
    if constexpr (kWarm) {
      lane->spare(books_.nodes_wanted(main_.frontier().nodes), parcel_);
    } else {
      lane->release(parcel_);
    }
    deliver(main_);
    books_.close_job(index, lane->frontier(), *done);
    driver_.report(books_.held());
  }

  template <class Part>
  void deliver(Part& part) {
    for (auto& node : parcel_) part.take(std::move(node));
    parcel_.clear();
  }

  Driver& driver_;
  Search& main_;
  std::int64_t pause_at_;
  LaneBooks books_;
  std::vector<Seat> seats_;
  std::vector<typename Search::Node> parcel_;  ///< the nodes on their way from one part to another
};

}  // namespace stackel
