#include "single_level/spatial/spatial.h"

#include "search/driver.h"
#include "single_level/spatial/explorer.h"

namespace stackel {
namespace {

/// With the compiled problem, what another rank needs to begin the same search.
struct SpatialQuestion {
  std::vector<Interval> box;
  Query query;
  std::vector<double> touching;
  double cutoff_share = 0;
  bool use_convexity = true;
  BranchingRules branching;

  STACKEL_FIELDS(box, query, touching, cutoff_share, use_convexity, branching)
};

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
  const auto problem = [&] { return main.problem_bytes() + to_bytes(std::vector(box.begin(), box.end())); };
  Bookmark bookmark(budget, "spatial", query, problem);
  if (budget.venue() != nullptr && !hints.make_contractor) {
    bookmark.share_spatial([&] {
      return to_bytes(search_->problem, SpatialQuestion{{box.begin(), box.end()},
                                                        query,
                                                        {hints.touching.begin(), hints.touching.end()},
                                                        hints.cutoff_share,
                                                        hints.use_convexity,
                                                        hints.branching});
    });
  }
  Driver driver(main, query, budget, std::move(bookmark));
  if (driver.resume()) driver.report();
  driver.run();
  driver.save();
  budget.spatial_work += main.work();
  return main.conclude();
}

double Spatial::enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched,
                        Budget& budget) {
  return search_->explorer.enclose(box, cutoff, nodes, first_branched, budget);
}

bool Spatial::tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget) {
  return search_->explorer.tighten(box, cutoff, wanted, budget);
}

void join_spatial_search(Service& service) {
  CompiledProblem problem;
  SpatialQuestion question;
  ByteReader in(service.summons().commission);
  in(problem, question);
  const Options options = service.limited({});
  Budget budget(options);
  Explorer main(problem);
  main.begin(question.box, question.query, budget,
             {.touching = question.touching,
              .cutoff_share = question.cutoff_share,
              .use_convexity = question.use_convexity,
              .branching = question.branching});
  Driver(main, question.query, budget).serve(service);
}

}  // namespace stackel
