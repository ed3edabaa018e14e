#pragma once

#include <memory>

#include "lower_level/parametric/lower_level.h"
#include "methods/hybrid/requirement.h"

namespace stackel {

/// A scenario, and how a design fares in it.
struct Finding {
  std::vector<double>
      point;  // of the model: the design, the scenario and its recourse; empty if there is none
  double violation = -kInfinity;  // of the requirement there, with the best recourse found
  bool proved = true;             // no recourse avoids a violation
  double ceiling = kInfinity;     // proven: no scenario has a larger violation
  /// If no recourse was found to meet the equalities, what the nearest leaves of each.
  std::vector<double> residuals;

  /// The residuals' length.
  double shortfall() const;

  STACKEL_FIELDS(point, violation, proved, ceiling, residuals)
};

/// Where the best recourse jumps from one local optimum to another, the violation has a ridge. A worst
/// scenario on it moves with the design, and fixed scenarios close in on that only linearly.
struct Ridge {
  std::vector<double> point;  // of the model, on the ridge
  Matrix slopes;              // of each scenario variable, by each of the model's variables; a guess
};

/// How hard a search for the worst scenario tries.
struct Effort {
  double gap;                     // a violation this close to the worst, relatively, will do
  double most_boxes = kInfinity;  // of scenarios; a design with no margin can need endless ones
};

/// Seeks the scenario in which a design fares worst against one requirement: the medial-level problem.
/// Designs and scenarios are points of the model.
class Adversary {
 public:
  /// The requirement and the graph must outlive it.
  static std::unique_ptr<Adversary> make(const ModelData& model, Graph& graph, const Requirement& requirement,
                                         Budget& budget);
  virtual ~Adversary() = default;

  /// How the design fares in the scenario, both in `point`. It does not ask whether the scenario is
  /// admissible.
  virtual Finding assess(std::vector<double> point) = 0;
  /// Climbs from the scenario in `point` to an admissible one that is locally worst.
  virtual Finding climb(std::vector<double> point) = 0;
  /// Finds a scenario that is nearly the worst, or proves a ceiling of `tolerance`.
  virtual Finding search(const std::vector<double>& design, double tolerance, Effort effort) = 0;
  /// The ridge near a finding, if there is one.
  virtual std::optional<Ridge> ridge_near(const Finding& /*finding*/) { return std::nullopt; }

  /// On a rank that was summoned to its search, works there and does not return.
  virtual void serve_if_summoned() {}

  /// Climbs from the most promising of `starts` and of a few spread-out scenarios.
  Finding search_locally(const std::vector<double>& design, std::span<const std::vector<double>> starts);

  /// The scenarios as a lower level, whose parameters are the design's variables.
  LowerLevel& scenarios() { return scenarios_; }
  const Requirement& requirement() const { return requirement_; }
  /// Moves the scenario in `point` to one that meets the conditions, with `depth` to spare in the
  /// inequalities that depend on the design. False if that fails.
  bool admit(std::vector<double>& point, double depth = 0);
  /// A scenario that meets its conditions only up to rounding can lie just outside a formula's domain, where
  /// no true scenario does. Such a one stands for its neighbours within this share of each value; others, 0.
  /// `own` is a point of `scenarios()`.
  double doubt_about(std::span<const double> own);

 protected:
  Adversary(const ModelData& model, const Graph& graph, const Requirement& requirement, NodeId objective,
            Budget& budget);

  const Requirement& requirement_;
  Budget& budget_;
  LowerLevel scenarios_;
};

}  // namespace stackel
