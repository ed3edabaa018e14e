#pragma once

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// The hybrid discretisation algorithm of Djelassi and Mitsos (2021), for models with forall blocks.
Outcome solve_by_hybrid(const ModelData& model, const Options& options, Budget& budget);

/// A requirement that a design was not proved to meet in every scenario.
struct ScenarioFault {
  std::string requirement;
  int forall;
  std::vector<double>
      point;  // of the model, with a scenario where it is proved to fail; empty if none is known
  double violation;
};

/// Checks a design, a point of the model, against every scenario by a fresh global search.
std::vector<ScenarioFault> find_scenario_faults(const ModelData& model, const std::vector<double>& design,
                                                double tolerance, Budget& budget);

}  // namespace stackel
