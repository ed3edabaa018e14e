// The search of `RecourseAdversary` over boxes of scenarios, alone and in lanes.
#include "methods/hybrid/recourse_adversary.h"
#include "search/bookmark.h"
#include "search/crew.h"

namespace stackel {
namespace {

/// A box takes about a millisecond.
constexpr double kBoxesBeforeLanes = 30;

struct CellJob {
  Cell cell{};
  bool climbs = false;

  STACKEL_FIELDS(cell, climbs)
};

}  // namespace

/// A copy of the adversary for each lane, which is made at its first job.
class RecourseAdversary::Lanes {
 public:
  /// What all jobs of one search have in common.
  struct Question {
    std::vector<double> design;
    double tolerance = 0;
    std::vector<double> recourse;  ///< to start from

    STACKEL_FIELDS(design, tolerance, recourse)
  };

  Lanes(const RecourseAdversary& main, Question question, int count)
      : main_(main), question_(std::move(question)), lanes_(count) {}

  CellReport operator()(int index, CellJob job, Budget& budget) {
    if (!lanes_[index]) {
      lanes_[index] = std::make_unique<Lane>(main_, budget);
      lanes_[index]->adversary.last_recourse_ = question_.recourse;
    }
    return lanes_[index]->adversary.examine(std::move(job.cell), question_.design, question_.tolerance,
                                            job.climbs);
  }

 private:
  struct Lane {
    Lane(const RecourseAdversary& main, Budget& budget)
        : graph(main.graph_), adversary(main.model_, graph, main.requirement_, budget) {}

    Graph graph;
    RecourseAdversary adversary;
  };

  const RecourseAdversary& main_;
  Question question_;
  std::vector<std::unique_ptr<Lane>> lanes_;
};

Bookmark RecourseAdversary::bookmark(const std::function<std::string()>& question) const {
  const std::string name = "boxes " + std::to_string(requirement_.exists);
  return {budget_, name, {.lasting = true}, [&] {
            return to_bytes(requirement_.name) + (question ? question() : "");
          }};
}

void RecourseAdversary::serve_if_summoned() {
  Service* const service = bookmark().service();
  if (service == nullptr) return;
  Lanes lanes(*this, from_bytes<Lanes::Question>(service->summons().search.bytes), service->lane_count());
  serve_jobs<CellJob>(*service, budget_, std::ref(lanes));
}

Finding RecourseAdversary::search_boxes(const std::vector<double>& design, double tolerance, Effort effort) {
  Cell root{kInfinity, 0, root_, nullptr};
  for (int k = 0; k < static_cast<int>(root_.size()); ++k) {
    if (model_.variables[k].block != requirement_.forall) root.box[k] = Interval::point(design[k]);
  }
  CellQueue cells(std::move(root), tolerance, effort);
  Bookmark progress = bookmark([&] { return to_bytes(design, tolerance, effort.gap, effort.most_boxes); });
  if (const std::string saved = progress.saved(); !saved.empty()) cells.load(saved);
  while (cells.has_work() && !budget_.exhausted()) {
    if (cells.size() > 1 &&
        budget_.wants_lanes(cells.taken(), kBoxesBeforeLanes, progress.ranks() != nullptr)) {
      search_in_lanes(cells, design, tolerance, progress);
      break;
    }
    ++budget_.counts.subproblems;
    const bool climbs = cells.is_climb_due();
    cells.add(examine(cells.take(), design, tolerance, climbs));
    if (progress.is_due()) progress.save(cells.save());
  }
  if (progress) progress.save(cells.save());
  return cells.finding();
}

void RecourseAdversary::search_in_lanes(CellQueue& cells, const std::vector<double>& design, double tolerance,
                                        Bookmark& progress) {
  const Bookmark place = bookmark();
  const Lanes::Question question{design, tolerance, last_recourse_};
  const int count = lane_count(budget_, place.ranks());
  Crew crew(budget_, count, place.ranks(), [&] { return place.summons(to_bytes(question)); });
  Lanes lanes(*this, question, count);

  const auto assign = [&](int /*lane*/) -> std::optional<CellJob> {
    if (!cells.has_work() || budget_.exhausted()) return std::nullopt;
    ++budget_.counts.subproblems;
    const bool climbs = cells.is_climb_due();
    return CellJob{cells.take(), climbs};
  };
  const auto collect = [&](int /*lane*/, CellReport report) { cells.add(std::move(report)); };
  while (crew.run<CellJob, CellReport>({assign, std::ref(lanes), collect, true, &progress}))
    progress.save(cells.save());
}

}  // namespace stackel
