// In one scenario, the least violation that recourse can reach is an LP whose sides are linear in the design.
// Its multipliers bound it from below at every design, and that bound may not exceed zero: a cut of Benders's
// kind.
#include "lower_level/robust/examiner.h"

#include <algorithm>
#include <cmath>

#include "lower_level/robust/max_min.h"

namespace stackel {
namespace {

constexpr int kMostClimbingSteps = 10;
constexpr std::size_t kMostKnown = 200;
/// Of the largest row's size.
constexpr double kNearMultiple = 100;
/// No more room than this is sought, so that the LP is bounded.
constexpr double kMostRoom = 1e6;

std::vector<NamedValue> written_values(const ModelData& model, int block, std::span<const double> point) {
  std::vector<NamedValue> values;
  for (const int index : model.blocks[block].variables)
    values.push_back({model.variables[index].name, model.variables[index].unit * point[index] + 0.0});
  return values;
}

}  // namespace

Examiner::Examiner(const ModelData& model, const ScenarioSet& set, const LinearDemand& demand,
                   double rounding, Budget& budget)
    : model_(model),
      set_(set),
      demand_(demand),
      rounding_(has_recourse() ? 2 * rounding : rounding),
      budget_(budget),
      support_(set, budget),
      known_{set.centre},
      slopes_(set.centre.size()) {
  if (!has_recourse()) return;
  for (const int index : model.blocks[demand.exists].variables) {
    bounds_.push_back({model.variables[index].lower, model.variables[index].upper});
    recourse_.add_column(bounds_.back().lo, bounds_.back().hi, 0);
  }
  const int violation = recourse_.add_column(-kMostRoom, kInfinity, 1);
  for (const UncertainRow& row : demand.rows) {
    Cut entries{{violation}, {-1}};
    for (const LinearEntry& entry : row.recourse) entries.add(entry.variable, entry.coefficient);
    recourse_.add_row(entries.columns, entries.values, -kInfinity, 0);
  }
  recourse_.set_budget(budget);
}

/// NaN if the LP fails.
double Examiner::violation_in(std::span<const double> design, std::span<const double> scenario) {
  for (int k = 0; k < recourse_.row_count(); ++k)
    recourse_.set_row_bounds(k, -kInfinity, -demand_.rows[k].net_value_at(design, scenario, rounding_));
  ++budget_.counts.subproblems;
  return recourse_.solve() == LpStatus::optimal ? recourse_.objective() : std::nan("");
}

double Examiner::rounding_in(std::span<const double> design, std::span<const double> scenario) const {
  return rounding_ * demand_.rows[0].value_at(design, scenario).second;
}

// The multipliers give the violation's slopes in the scenario, and the vertex that those favour is no better.
Extreme Examiner::climb(std::span<const double> design, std::vector<double> scenario, double tolerance) {
  Extreme worst;
  for (int step = 0; step < kMostClimbingSteps && !scenario.empty() && scenario != worst.scenario; ++step) {
    const double violation = violation_in(design, scenario);
    if (!(violation > worst.value + tolerance)) break;
    worst = {std::move(scenario), violation};
    std::ranges::fill(slopes_, 0);
    for (int k = 0; k < recourse_.row_count(); ++k)
      demand_.rows[k].add_slopes(design, -recourse_.row_duals()[k], slopes_);
    scenario = support_.maximise(slopes_, tolerance).scenario;
  }
  return worst;
}

Extreme Examiner::search(std::span<const double> design, double tolerance) {
  if (!has_recourse()) return prove(design, tolerance);
  Extreme worst;
  for (auto known = known_.rbegin();
       known != known_.rend() && !(worst.value > tolerance) && !budget_.exhausted(); ++known) {
    if (Extreme found = climb(design, *known, tolerance); found.value > worst.value) worst = std::move(found);
  }
  return worst;
}

// A far bound magnifies the rounding of a proof, and recourse within nearer ones is recourse all the same.
std::vector<Interval> Examiner::near_bounds(std::span<const double> design) {
  std::vector<Interval> near = bounds_;

  double reach = 1;
  for (const UncertainRow& row : demand_.rows)
    reach = std::max(reach, row.value_at(design, known_.back()).second);
  for (Interval& range : near) {
    const double centre = range.clamp(0);
    if (std::isfinite(range.lo)) range.lo = std::max(range.lo, centre - kNearMultiple * reach);
    if (std::isfinite(range.hi)) range.hi = std::min(range.hi, centre + kNearMultiple * reach);
  }
  return near;
}

Extreme Examiner::prove(std::span<const double> design, double tolerance) {
  if (has_recourse()) {
    const std::vector<Interval> near = near_bounds(design);
    Extreme found = max_min(set_, demand_, near, design, {tolerance, rounding_}, budget_, work_of_proofs_);
    if (near != bounds_ && found.ceiling > tolerance &&
        (found.scenario.empty() || !(violation_in(design, found.scenario) > tolerance)))
      found = max_min(set_, demand_, bounds_, design, {tolerance, rounding_}, budget_, work_of_proofs_);
    Extreme worst = found.scenario.empty() ? Extreme() : climb(design, found.scenario, tolerance);
    worst.ceiling = found.ceiling;
    return worst;
  }
  const UncertainRow& row = demand_.rows[0];
  std::ranges::fill(slopes_, 0);
  row.add_slopes(design, 1, slopes_);
  work_of_rows_ += 100.0 * static_cast<double>(slopes_.size());
  Extreme worst = support_.maximise(slopes_, 0.1 * tolerance);
  const double base =
      row.base_at(design) - rounding_in(design, worst.scenario.empty() ? set_.centre : worst.scenario);
  worst.value += base;
  worst.ceiling += base;
  return worst;
}

std::optional<Cut> Examiner::cut(std::span<const double> design, std::span<const double> scenario) {
  std::vector<double> sum(model_.variables.size() + 1);
  if (!has_recourse()) {
    demand_.rows[0].add_in_scenario(scenario, 1, sum);
  } else {
    if (std::isnan(violation_in(design, scenario)) || !std::isfinite(recourse_.safe_bound()))
      return std::nullopt;
    sum.back() = recourse_.safe_bound();
    for (int k = 0; k < recourse_.row_count(); ++k) {
      const double weight = -recourse_.row_duals()[k];
      if (weight == 0) continue;
      demand_.rows[k].add_in_scenario(scenario, weight, sum);
      sum.back() -= weight * demand_.rows[k].value_at(design, scenario).first;
    }
    std::vector<double> kept(scenario.begin(), scenario.end());
    if (std::erase(known_, kept) == 0 && known_.size() == kMostKnown) known_.erase(known_.begin());
    known_.push_back(std::move(kept));
  }
  Cut cut{.upper = -sum.back()};
  for (const int variable : model_.leader().variables) {
    if (sum[variable] != 0) cut.add(variable, sum[variable]);
  }
  return cut;
}

Scenario Examiner::describe(std::span<const double> design, const Extreme& worst) {
  std::vector<double> point(model_.variables.size());
  set_.write(worst.scenario, point);
  Scenario scenario{model_.blocks[set_.block].name,
                    written_values(model_, set_.block, point),
                    {},
                    0.0 - worst.value / demand_.scale};
  if (!has_recourse() || std::isnan(violation_in(design, worst.scenario))) return scenario;
  const std::vector<int>& own = model_.blocks[demand_.exists].variables;
  for (std::size_t k = 0; k < own.size(); ++k) point[own[k]] = recourse_.primal()[k];
  scenario.recourse = written_values(model_, demand_.exists, point);
  return scenario;
}

std::string Examiner::name_at(std::span<const double> scenario) const {
  std::vector<double> point(model_.variables.size());
  set_.write(scenario, point);
  const std::string values = model_.format_values(model_.blocks[set_.block].variables, point);
  return "'" + demand_.name + (values.empty() ? "'" : "' at " + values);
}

}  // namespace stackel
