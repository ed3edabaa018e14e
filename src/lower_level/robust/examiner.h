#pragma once

#include <memory>

#include "lower_level/robust/linear_demand.h"
#include "lower_level/robust/support.h"

namespace stackel {

/// Holds designs against one demand. A design is a point of the model. Violations are net of rounding.
class Examiner {
 public:
  /// The first three must outlive it. `rounding` is the share of a row's size that is put down to that.
  Examiner(const ModelData& model, const ScenarioSet& set, const LinearDemand& demand, double rounding,
           Budget& budget);

  const LinearDemand& demand() const { return demand_; }
  const ScenarioSet& set() const { return set_; }
  bool has_recourse() const { return demand_.exists >= 0; }

  /// The worst scenario. With recourse it is only the worst that is known or near one that is, and nothing is
  /// proved.
  Extreme search(std::span<const double> design, double tolerance);
  /// Proves that no scenario violates the demand by more than the tolerance, or finds one that does.
  Extreme prove(std::span<const double> design, double tolerance);

  /// A row that every feasible design meets, and that this one misses by its violation in the scenario.
  std::optional<Cut> cut(std::span<const double> design, std::span<const double> scenario);
  /// The scenario and its best recourse, as the user is to see them.
  Scenario describe(std::span<const double> design, const Extreme& worst);

  /// "'demand' at u = 2"
  std::string name_at(std::span<const double> scenario) const;

  /// As in `Lp::work`.
  double work_of_proofs() const { return work_of_proofs_; }
  double work() const { return recourse_.work() + work_of_rows_; }

 private:
  double violation_in(std::span<const double> design, std::span<const double> scenario);
  Extreme climb(std::span<const double> design, std::vector<double> scenario, double tolerance);
  std::vector<Interval> near_bounds(std::span<const double> design);
  double rounding_in(std::span<const double> design, std::span<const double> scenario) const;

  const ModelData& model_;
  const ScenarioSet& set_;
  const LinearDemand& demand_;
  double rounding_;  // with recourse twice the share, for its terms are as large as the others together
  Budget& budget_;
  Support support_;
  std::vector<Interval> bounds_;            // of the recourse
  Lp recourse_;                             // the least violation; its last column is that
  std::vector<std::vector<double>> known_;  // scenarios, the most recently violated last
  std::vector<double> slopes_;
  double work_of_proofs_ = 0;
  double work_of_rows_ = 0;
};

}  // namespace stackel
