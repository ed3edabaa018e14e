#include "solve/verify_scenarios.h"

#include <algorithm>

#include "lower_level/robust/examiner.h"
#include "model/tolerances.h"

namespace stackel {
namespace {

/// The general search forgives recourse more of a large row, and then has the last word.
bool is_within_the_general_rounding(const LinearDemand& demand, std::span<const double> design,
                                    const Extreme& worst) {
  constexpr double kShare = 1e-9;
  const auto is_so_large = [&](const UncertainRow& row) {
    return worst.value <= kShare * row.value_at(design, worst.scenario).second;
  };
  return demand.exists >= 0 && std::ranges::any_of(demand.rows, is_so_large);
}

/// Returns false if some demand could be neither proved nor refuted.
bool examine_linear_block(const ModelData& model, const LinearForall& forall,
                          const std::vector<double>& design, double tolerance, Budget& budget,
                          std::vector<ScenarioFault>& faults) {
  std::vector<ScenarioFault> found;
  for (const LinearDemand& demand : forall.demands) {
    const Extreme worst =
        Examiner(model, forall.set, demand, kVerifyingRounding, budget).prove(design, tolerance);
    if (worst.ceiling <= tolerance) continue;
    if (!(worst.value > tolerance) || is_within_the_general_rounding(demand, design, worst)) return false;
    ScenarioFault& fault =
        found.emplace_back(ScenarioFault{demand.name, forall.set.block, design, worst.value / demand.scale});
    forall.set.write(worst.scenario, fault.point);
  }
  faults.insert(faults.end(), found.begin(), found.end());
  return true;
}

}  // namespace

std::vector<ScenarioFault> scenario_faults(const ModelData& model, const std::vector<double>& design,
                                           double tolerance, Budget& budget) {
  std::vector<ScenarioFault> faults;
  std::vector<int> settled;
  const std::vector<int> blocks = model.blocks_of(BlockKind::forall);
  for (const int block : blocks) {
    const std::optional<LinearForall> forall = linear_forall(model, block, budget);
    if (forall && examine_linear_block(model, *forall, design, tolerance, budget, faults))
      settled.push_back(block);
  }
  if (settled.size() == blocks.size()) return faults;
  ModelData rest = model;
  for (const int block : settled) {
    rest.blocks[block].constraints.clear();
    rest.blocks[block].children.clear();
  }
  for (ScenarioFault& fault : find_scenario_faults(rest, design, tolerance, budget))
    faults.push_back(std::move(fault));
  return faults;
}

}  // namespace stackel
