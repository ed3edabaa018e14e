#pragma once

#include "methods/hybrid/split_cuts.h"

namespace stackel {

/// The leader's problem under finitely many scenarios.
///
/// Once the design is fixed, each scenario's recourse is a small problem of its own. So scenarios with
/// recourse that do not bind are set aside, checked one by one at each design found, and taken back only if
/// they fail there.
class Discretisation {
 public:
  Discretisation(const ModelData& model, Graph& graph, Budget& budget);

  struct Entry {
    Adversary* adversary;
    std::vector<double> point;  // of the model, where it was found
    ScenarioCut cut;
    std::vector<double> residuals;  // of the finding
    bool active = true;
    int recalls = 0;
  };

  const std::vector<Entry>& entries() const { return entries_; }
  const Margins& margins() const { return margins_; }
  /// Bounds on the model's variables that every feasible design respects; empty if there is none.
  const std::vector<Interval>& designs() const { return designs_; }
  /// Returns false if the scenario is there already.
  bool add(Adversary& adversary, const Finding& finding);

  /// The next solve's local search starts from this design.
  void start_at(std::vector<double> design) { last_design_ = std::move(design); }
  const std::vector<double>& last_design() const { return last_design_; }

  /// Minimises the objective with a margin in every inequality: the lower bounding problem if that is zero,
  /// else the upper bounding one. Unbounded variables are confined to `reach`. Points are the model's.
  Outcome minimise(double margin, const Query& query, double reach = kInfinity);
  /// The restriction problem: minimises minus the margin, over the designs with an objective of at most
  /// `target`.
  Outcome widen_margin(double target, const Query& query);

 private:
  bool renew(Entry& entry, const Finding& finding);
  void add_cuts(Adversary& adversary, const Finding& finding);
  Outcome solve(const Problem& base, const Query& query);
  Outcome solve_active(const Problem& base, const Query& query);
  bool recall_violated(const std::vector<double>& design, double margin);
  void set_aside_slack(const std::vector<double>& design);
  void check_known_design(const Problem& base);
  double violation_at(const Entry& entry, std::vector<double> design) const;

  const ModelData& model_;
  Graph& graph_;
  Budget& budget_;
  Problem leader_;  // its last unknown is the margin
  Margins margins_;
  std::unordered_map<const Adversary*, SplitCuts> splits_;
  std::vector<Interval> designs_;
  std::vector<Entry> entries_;
  std::vector<double> last_design_;
  std::size_t checked_ = 0;  // entries, in the debug mode
};

}  // namespace stackel
