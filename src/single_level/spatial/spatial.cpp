#include "single_level/spatial/spatial.h"

#include <numeric>

#include "search/lanes.h"
#include "single_level/spatial/explorer.h"

namespace stackel {
namespace {

/// In Explorer::cost_of_node's unit.
constexpr double kWorkBeforeThreads = 15e6;
constexpr double kWorkPerJob = 2e6;

std::int64_t nodes_left(const Explorer& main, const Budget& budget) {
  const std::int64_t own = main.query().node_limit - main.nodes();
  return main.query().top_level ? std::min(own, budget.nodes_left()) : own;
}

bool goes_on(const Explorer& main, Budget& budget) {
  if (!main.has_work()) return false;
  const bool stopped = main.query().top_level ? budget.finished() : budget.exhausted();
  return !stopped && nodes_left(main, budget) > 0;
}

/// A job is a few of the most promising regions, and a number of nodes to spend on them and their parts.
void explore_in_lanes(Explorer& main, Budget& budget) {
  const int count = lane_count(budget);
  const auto job_nodes = static_cast<std::int64_t>(std::max(1.0, kWorkPerJob / main.cost_of_node()));
  std::vector<std::unique_ptr<Explorer>> lanes(count);
  std::vector<std::int64_t> quotas(count);
  std::vector<double> bounds(count, kInfinity);
  const auto assign = [&](int lane) {
    if (!goes_on(main, budget)) return false;
    const std::int64_t promised = std::accumulate(quotas.begin(), quotas.end(), std::int64_t{0});
    quotas[lane] = std::min(job_nodes, nodes_left(main, budget) - promised);
    if (quotas[lane] == 0) return false;
    if (!lanes[lane]) lanes[lane] = std::make_unique<Explorer>(main);
    main.lend(*lanes[lane], std::clamp<std::int64_t>(main.queue().size() / count, 1, quotas[lane]));
    bounds[lane] = lanes[lane]->queue().lowest_bound();
    return true;
  };
  const auto work = [&](int lane, Budget& share) { lanes[lane]->work(quotas[lane], share); };
  const auto collect = [&](int lane) {
    main.reclaim(*lanes[lane]);
    quotas[lane] = 0;
    bounds[lane] = kInfinity;
    if (!main.query().top_level) return;
    const double bound = main.proven_bound(*std::min_element(bounds.begin(), bounds.end()));
    budget.report(main.objective(), bound, main.queue().size());
  };
  run_lanes(count, budget, {.assign = assign, .work = work, .collect = collect, .open_gradually = true});
}

}  // namespace

struct Spatial::Search {
  explicit Search(const Problem& source) : problem(source), explorer(problem) {}

  CompiledProblem problem;
  Explorer explorer;
};

Spatial::Spatial(const Problem& problem) : search_(std::make_unique<Search>(problem)) {}
Spatial::Spatial(Spatial&&) noexcept = default;
Spatial& Spatial::operator=(Spatial&&) noexcept = default;
Spatial::~Spatial() = default;

const std::vector<Interval>& Spatial::box() const { return search_->problem.box; }

Outcome Spatial::solve(std::span<const Interval> box, const Query& query, Budget& budget,
                       const SpatialHints& hints) {
  Explorer& main = search_->explorer;
  main.begin(box, query, budget, hints);
  while (goes_on(main, budget)) {
    const auto nodes = static_cast<double>(std::min(main.nodes(), nodes_left(main, budget)));
    if (main.queue().size() > 1 && budget.wants_threads(nodes * main.cost_of_node(), kWorkBeforeThreads)) {
      explore_in_lanes(main, budget);
      continue;
    }
    main.step();
    if (query.top_level) budget.report(main.objective(), main.proven_bound(), main.queue().size());
  }
  return main.conclude();
}

double Spatial::enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched,
                        Budget& budget) {
  return search_->explorer.enclose(box, cutoff, nodes, first_branched, budget);
}

bool Spatial::tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget) {
  return search_->explorer.tighten(box, cutoff, wanted, budget);
}

}  // namespace stackel
