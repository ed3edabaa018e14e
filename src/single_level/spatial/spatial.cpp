#include "single_level/spatial/spatial.h"

#include "search/driver.h"
#include "single_level/spatial/explorer.h"

namespace stackel {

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
  Driver driver(main, query, budget, {budget, "spatial", query, problem});
  if (driver.resume()) driver.report();
  driver.run();
  driver.save();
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
