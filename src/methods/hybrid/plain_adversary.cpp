#include "methods/hybrid/plain_adversary.h"

namespace stackel {
namespace {

/// A node of the spatial search costs a fraction of a box of scenarios with recourse.
constexpr double kNodesPerCell = 10;

/// The two searches take turns that grow fourfold. After the last, the spatial search goes on alone.
constexpr std::int64_t kFirstTurnNodes = 100;
constexpr std::int64_t kLastTurnNodes = 25600;
constexpr std::int64_t kFirstTurnBoxes = 500;
constexpr std::int64_t kBoxesPerNode = 100;

/// A search with limited effort settles for a violation that it cannot soon show to be nearly the worst. Each
/// time it grows more patient, since convergence needs the worst in the end.
constexpr double kPatienceGrowth = 1.25;

bool answers(const Outcome& outcome, const Query& query, double gap) {
  return outcome.status != Status::limit ||
         (outcome.has_point() &&
          outcome.objective - outcome.bound <= 1.001 * gap * (query.cutoff - outcome.objective));
}

}  // namespace

PlainAdversary::PlainAdversary(const ModelData& model, Graph& graph, const Requirement& requirement,
                               Budget& budget)
    : Adversary(model, graph, requirement,
                graph.affine(-1, with_roots_continued(model, graph, requirement.excesses[0])), budget),
      first_boxes_(kFirstTurnBoxes),
      patience_(kFirstTurnNodes) {}

Finding PlainAdversary::assess(std::vector<double> point) {
  const Interval value = scenarios_.value(scenarios_.gather(point));
  return value.empty() ? Finding{} : Finding{std::move(point), -value.hi};
}

Finding PlainAdversary::climb(std::vector<double> point) {
  std::vector<double> own = scenarios_.gather(point);
  scenarios_.polish(scenarios_.box_at(own), own, budget_);
  scenarios_.scatter(own, point);
  return admit(point) ? assess(std::move(point)) : Finding{};
}

// Either search can be a thousand times as fast as the other. The one that answers goes first next time.
Outcome PlainAdversary::take_turns(std::span<const Interval> box, const Query& query, double gap) {
  if (!series_) series_.emplace(scenarios_.compiled(), scenarios_.own_count());
  series_->begin(box, query, gap);
  ++budget_.counts.subproblems;
  Outcome known;
  Query turn = query;
  std::int64_t boxes = first_boxes_;
  for (std::int64_t nodes = kFirstTurnNodes;; nodes *= 4, boxes = kBoxesPerNode * nodes) {
    known = merged(series_->advance(boxes, budget_), known, query);
    first_boxes_ = std::clamp(boxes, kFirstTurnBoxes, kBoxesPerNode * kFirstTurnNodes);
    if (answers(known, query, gap) || budget_.exhausted()) return known;
    const bool is_last = series_->is_over() || nodes >= std::min(kLastTurnNodes, query.node_limit);
    turn.node_limit = is_last ? query.node_limit : nodes;
    known = merged(scenarios_.solve(box, turn, budget_, {.cutoff_share = gap}), known, query);
    first_boxes_ = answers(known, query, gap) ? 0 : kFirstTurnBoxes;
    if (is_last || answers(known, query, gap)) return known;
    if (known.has_point() && query.node_limit < Query().node_limit && nodes >= patience_ / 4) {
      patience_ *= kPatienceGrowth;
      return known;
    }
  }
}

Finding PlainAdversary::search(const std::vector<double>& design, double tolerance, Effort effort) {
  Query query{.abs_gap = 0.1 * tolerance, .feas_tol = 1e-11, .cutoff = -tolerance};
  if (effort.most_boxes < 1e15)
    query.node_limit = static_cast<std::int64_t>(kNodesPerCell * effort.most_boxes);
  const std::vector<Interval> box = scenarios_.box_at(scenarios_.gather(design));
  const Outcome outcome = SeriesSearch::suits(scenarios_.compiled(), scenarios_.own_count())
                              ? take_turns(box, query, effort.gap)
                              : scenarios_.solve(box, query, budget_, {.cutoff_share = effort.gap});
  Finding finding;
  if (outcome.has_point()) {
    finding = {design, -outcome.objective};
    scenarios_.scatter(outcome.point, finding.point);
    if (Finding better = climb(finding.point); better.violation > 0.5 * finding.violation)
      finding = std::move(better);
  }
  finding.ceiling = -outcome.bound;
  return finding;
}

}  // namespace stackel
