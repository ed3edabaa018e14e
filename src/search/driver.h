#pragma once

#include <limits>
#include <utility>

#include "search/bookmark.h"
#include "search/crew.h"
#include "search/drivable.h"

namespace stackel {

/// Runs a search: tests its limits, reports its progress, saves its state, and once it has done enough work
/// goes on in lanes. In one process its course depends on the number of threads, and not on their timing
/// until it first stops them for a checkpoint.
template <Drivable Search>
class Driver {
 public:
  static constexpr std::int64_t kNoPause = std::numeric_limits<std::int64_t>::max();

  /// Of the query, `node_limit` and `top_level` count.
  Driver(Search& search, const Query& query, Budget& budget, Bookmark bookmark = {})
      : search_(search),
        budget_(budget),
        bookmark_(std::move(bookmark)),
        node_limit_(query.node_limit),
        top_level_(query.top_level) {}

  /// Before the root: loads the search's saved state, and returns whether there is one. A rank that was
  /// summoned to this search works in its lanes instead, and does not return.
  bool resume() {
    if (!bookmark_) return false;
    if (Service* const service = bookmark_.service()) serve(*service);
    const std::string saved = bookmark_.saved();
    if (saved.empty()) return false;
    search_.load(saved);
    return true;
  }

  /// On another rank: works in the lanes of the search.
  [[noreturn]] void serve(Service& service) {
    search_.load(service.summons().search.bytes);
    std::vector<std::unique_ptr<Lane>> lanes(service.lane_count());
    serve_jobs<Job>(service, budget_, [&](int index, Job job, Budget& share) {
      if (!lanes[index]) lanes[index] = search_.make_lane(share);
      return do_job(*lanes[index], std::move(job), share);
    });
  }

  /// Searches to the end or to a limit, or until the search has `pause_at` nodes. Afterwards the main part
  /// holds all open nodes and all findings.
  void run(std::int64_t pause_at = kNoPause) {
    while (goes_on() && search_.nodes() < pause_at) {
      if (wants_lanes()) {
        Lanes(*this, pause_at).run();
      } else {
        step();
      }
      if (bookmark_.is_due()) save();
    }
  }

  /// For the end of the search, and before any long step that is not the driver's.
  void save() {
    if (bookmark_) bookmark_.save(search_.save(true));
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
  using Lane = typename Search::Lane;
  using Node = typename Search::Node;
  using News = typename Search::News;
  static constexpr bool kWarm = Search::kLanes == LaneKind::warm;

  class Lanes;

  struct Job {
    News news;
    std::vector<Node> nodes;
    Frontier elsewhere;
    LaneEffort quota;  ///< without nodes, the lane only returns all that it holds
    Spare spare;

    STACKEL_FIELDS(news, nodes, elsewhere, quota, spare)
  };

  struct Report {
    News news;
    std::vector<Node> nodes;
    Frontier held;
    LaneEffort done;

    STACKEL_FIELDS(news, nodes, held, done)
  };

  static Report do_job(Lane& lane, Job job, Budget& budget) {
    lane.hear(job.news, job.elsewhere);
    for (Node& node : job.nodes) lane.take(std::move(node));
    Report report;
    const LaneEffort before{lane.nodes(), lane.work()};
    const auto is_enough = [&] {
      return report.done.nodes >= job.quota.nodes || report.done.work > job.quota.work;
    };
    while (!is_enough() && lane.has_nodes() && !lane.is_over() && !budget.exhausted()) {
      lane.step();
      report.done = {lane.nodes() - before.nodes, lane.work() - before.work};
    }
    report.news = lane.news();
    if constexpr (kWarm) {
      if (job.quota.nodes > 0) lane.spare(job.spare, report.nodes);
    }
    if (!kWarm || job.quota.nodes == 0) lane.release(report.nodes);
    report.held = lane.frontier();
    return report;
  }

  std::int64_t nodes_left(std::int64_t pause_at = kNoPause) const {
    const std::int64_t own = std::min(node_limit_, pause_at) - search_.nodes();
    return top_level_ ? std::min(own, budget_.nodes_left()) : own;
  }

  /// The work so far stands for the work to come, unless the node limit is nearer than that.
  bool wants_lanes() const {
    const std::optional<double> usual = search_.work_before_lanes();
    if (!usual) return false;
    const double share = static_cast<double>(nodes_left()) / static_cast<double>(search_.nodes());
    return budget_.wants_lanes(std::min(share, 1.0) * search_.work(), *usual, bookmark_.ranks() != nullptr);
  }

  Search& search_;
  Budget& budget_;
  Bookmark bookmark_;
  std::int64_t node_limit_;
  bool top_level_;
};

/// One spell of a search in lanes. Only `do_job` runs on other threads and ranks.
template <Drivable Search>
class Driver<Search>::Lanes {
 public:
  Lanes(Driver& driver, std::int64_t pause_at)
      : driver_(driver),
        main_(driver.search_),
        pause_at_(pause_at),
        books_(Search::kLanes, driver.budget_, driver.bookmark_.ranks(), {main_.nodes(), main_.work()}),
        crew_(driver.budget_, books_.count(), driver.bookmark_.ranks(),
              [this] { return driver_.bookmark_.summons(main_.save(false)); }),
        lanes_(books_.count()) {}

  /// For a checkpoint, the lanes end their jobs and return their nodes, but keep all else.
  void run() {
    if constexpr (requires { main_.open_lanes(0); }) main_.open_lanes(books_.count());
    if constexpr (kWarm) make_lanes();
    for (bool is_pausing = true; is_pausing;) {
      is_pausing = run_jobs([this](int index) { return assign(index); }, &driver_.bookmark_);
      if constexpr (kWarm) run_jobs([this](int index) { return recall(index); }, nullptr);
      if (is_pausing) driver_.save();
    }
  }

 private:
  /// Warm lanes copy the main part, so all are made before that changes.
  void make_lanes() {
    std::vector<char> is_begun(lanes_.size());
    run_lanes(
        crew_.shares(), driver_.budget_,
        {.assign = [&](int index) { return crew_.is_here(index) && std::exchange(is_begun[index], 1) == 0; },
         .work = [&](int index, Budget& share) { lanes_[index] = main_.make_lane(share); },
         .collect = [](int /*index*/) {}});
  }

  bool run_jobs(const std::function<std::optional<Job>(int)>& assign, const Bookmark* bookmark) {
    return crew_.template run<Job, Report>(
        {.assign = assign,
         .work = [this](int index, Job job,
                        Budget& share) { return do_job(*lanes_[index], std::move(job), share); },
         .collect = [this](int index, Report report) { collect(index, std::move(report)); },
         .open_gradually = !kWarm,
         .bookmark = bookmark});
  }

  std::optional<Job> assign(int index) {
    if (main_.is_over() || driver_.budget_.exhausted()) return std::nullopt;
    const std::int64_t nodes_left = books_.unpromised(driver_.nodes_left(pause_at_));
    std::vector<Node> parcel;
    main_.lend(books_.nodes_to_lend(index, main_.frontier().nodes, nodes_left), parcel);
    if (parcel.empty() && (nodes_left == 0 || !books_.holds_nodes(index))) return std::nullopt;
    if (!lanes_[index] && crew_.is_here(index)) lanes_[index] = main_.make_lane(crew_.shares()[index]);
    Frontier lent;
    for (const Node& node : parcel) lent = lent + Search::frontier_of(node);
    const Frontier pool = main_.frontier();
    const LaneEffort quota = books_.open_job(index, lent, pool.nodes, nodes_left, main_.work());
    return Job{main_.news_for(index), std::move(parcel), pool + books_.held(index), quota,
               books_.nodes_to_spare(index, pool.nodes)};
  }

  std::optional<Job> recall(int index) {
    return books_.holds_nodes(index) ? std::optional(Job{main_.news_for(index)}) : std::nullopt;
  }

  void collect(int index, Report report) {
    main_.hear_from(index, report.news, report.done);
    for (Node& node : report.nodes) main_.take(std::move(node));
    books_.close_job(index, report.held, report.done);
    driver_.report(books_.held());
  }

  Driver& driver_;
  Search& main_;
  std::int64_t pause_at_;
  LaneBooks books_;
  Crew crew_;
  std::vector<std::unique_ptr<Lane>> lanes_;  ///< null on other ranks
};

}  // namespace stackel
