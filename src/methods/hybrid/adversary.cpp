#include "methods/hybrid/adversary.h"

#include "methods/hybrid/plain_adversary.h"
#include "methods/hybrid/recourse_adversary.h"
#include "methods/hybrid/scatter.h"

namespace stackel {
namespace {

constexpr int kSpreadPlain = 24;
constexpr int kSpreadWithRecourse = 3;
constexpr std::size_t kClimbs = 2;

/// One coordinate of the `index`th spread-out point. The first is the centre, and the next two are opposite
/// corners.
double spread(int index, double step) {
  if (index < 3) return index == 0 ? 0.5 : index - 1;
  return std::clamp(1.2 * std::fmod(0.5 + index * step, 1) - 0.1, 0.0, 1.0);
}

}  // namespace

double Finding::shortfall() const {
  double length = 0;
  for (const double residual : residuals) length = std::hypot(length, residual);
  return length;
}

std::unique_ptr<Adversary> Adversary::make(const ModelData& model, Graph& graph,
                                           const Requirement& requirement, Budget& budget) {
  if (requirement.has_recourse())
    return std::make_unique<RecourseAdversary>(model, graph, requirement, budget);
  return std::make_unique<PlainAdversary>(model, graph, requirement, budget);
}

Adversary::Adversary(const ModelData& model, const Graph& graph, const Requirement& requirement,
                     NodeId objective, Budget& budget)
    : requirement_(requirement),
      budget_(budget),
      scenarios_(model, {&graph, requirement.scenario, objective, requirement.conditions}) {}

bool Adversary::admit(std::vector<double>& point, double depth) {
  if (requirement_.conditions.empty()) return true;
  std::vector<double> own = scenarios_.gather(point);
  if (depth > 0 || scenarios_.violation(own) > 0) {
    std::vector<TapeRow> rows = scenarios_.compiled().rows;
    for (TapeRow& row : rows) {
      const auto is_continuous = [&](int k) {
        return k < scenarios_.own_count() && !scenarios_.is_integer(k);
      };
      const std::vector<int>& used = row.function.variables;
      if (std::none_of(used.begin(), used.end(), is_continuous) || used.back() < scenarios_.own_count())
        continue;
      const double margin = std::min(depth, 0.5 * row.range.width());
      row.range = {row.range.lo + margin, row.range.hi - margin};
    }
    const std::vector<const TapeRow*> tightened = pointers_to(rows);
    const LocalProblem& local = scenarios_.local(scenarios_.box_at(own), own);
    if (project({local.evaluator, local.objective, tightened, local.box}, own) > 1e-9 + 0.1 * depth)
      return false;
    scenarios_.scatter(own, point);
  }
  return scenarios_.violation(own) == 0;
}

double Adversary::doubt_about(std::span<const double> own) {
  if (!requirement_.has_edge) return 0;
  scenarios_.intervals().move_to(own);
  const auto holds = [&](const TapeRow& row) {
    return scenarios_.intervals().range(row.slot()).within(row.range);
  };
  const std::vector<TapeRow>& rows = scenarios_.compiled().rows;
  return std::all_of(rows.begin(), rows.end(), holds) ? 0 : 16 * kEpsilon;
}

Finding Adversary::search_locally(const std::vector<double>& design,
                                  std::span<const std::vector<double>> starts) {
  std::vector<Finding> findings;
  const auto consider = [&](std::vector<double> point) {
    if (!budget_.exhausted() && admit(point)) findings.push_back(assess(std::move(point)));
  };
  for (const std::vector<double>& start : starts) {
    std::vector<double> point = design;
    scenarios_.scatter(scenarios_.gather(start), point);
    for (const Unknown& unknown : requirement_.recourse) point[unknown.index] = start[unknown.index];
    consider(std::move(point));
  }
  const int dimension = scenarios_.own_count();
  const std::vector<double> steps = even_steps(dimension);
  const int count = requirement_.has_recourse() ? kSpreadWithRecourse : kSpreadPlain;
  for (int index = 0; index < count; ++index) {
    std::vector<double> point = design;
    for (int k = 0; k < dimension; ++k) {
      const Interval range = scenarios_.compiled().box[k];
      const double value =
          range.bounded() ? range.clamp(range.lo + spread(index, steps[k]) * range.width()) : range.centre();
      point[scenarios_.variable(k)] = scenarios_.is_integer(k) ? std::round(value) : value;
    }
    consider(std::move(point));
  }
  std::stable_sort(findings.begin(), findings.end(),
                   [](const Finding& a, const Finding& b) { return a.violation > b.violation; });
  Finding worst;
  for (std::size_t k = 0; k < std::min(findings.size(), kClimbs) && !findings[k].point.empty(); ++k) {
    Finding finding = climb(std::move(findings[k].point));
    if (finding.violation > worst.violation) worst = std::move(finding);
  }
  return worst;
}

}  // namespace stackel
