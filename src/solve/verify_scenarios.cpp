#include "solve/verify_scenarios.h"

#include "lower_level/robust/examiner.h"

namespace stackel {
namespace {

/// Returns false if some demand could be neither proved nor refuted.
bool examine_linear_block(const ModelData& model, const LinearForall& forall,
                          const std::vector<double>& design, double tolerance, Budget& budget,
                          std::vector<ScenarioFault>& faults) {
  std::vector<ScenarioFault> found;
  for (const LinearDemand& demand : forall.demands) {
    const Extreme worst = Examiner(model, forall.set, demand, budget).prove(design, tolerance);
    if (worst.ceiling <= tolerance) continue;
    if (!(worst.value > tolerance)) return false;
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
