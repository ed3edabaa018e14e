#pragma once

#include <deque>
#include <utility>

#include "methods/robust_cut/safe_step.h"

namespace stackel {

/// Cuts off the designs that fail in some scenario, as the tree meets them.
///
/// Proving that recourse always exists takes a search of its own. So the tree may accept a design that has
/// merely survived the known scenarios. Its bound is valid all the same, and only `best` is proved.
class ScenarioHooks : public TreeHooks {
 public:
  ScenarioHooks(const Milp& master, std::deque<Examiner>& examiners, const Query& query, Budget& budget);

  const char* name() const override { return "robust-cut"; }
  bool has_unconditional_cuts() const override { return true; }
  std::string news() override;
  void hear(std::string_view news, NodeSolver& /*node*/) override { load(news); }
  /// Takes over the state that `news` gave.
  void load(std::string_view news);

  bool enter(NodeSolver& node) override;
  bool separate(NodeSolver& node, std::span<const double> point) override;
  Verdict check(NodeSolver& node, std::span<const double> point) override;
  Verdict check_unbounded(NodeSolver& node) override;

  /// Proves a design, and keeps it if it is the best; or else finds the cuts that refute it. Returns whether
  /// it holds.
  bool prove(std::span<const double> design);
  /// Did the last proof end with a cut that removes its design?
  bool has_new_cut() const { return has_new_cut_; }
  /// For the next tree, with the cuts of the recourse so far.
  Milp master_with_cuts() const;
  /// Where rounding keeps the cuts from reaching a design that can be proved, they are moved inward by a
  /// share of their sizes. Trees then only propose designs, and bound nothing. Returns false once that share
  /// would be large.
  bool widen_margin();
  const Outcome& best() const { return best_; }
  /// Not if its point or its bound is unproved. The hooks then count its nodes.
  bool lets_tree_report() const { return safe_step_ && margin_ == 0; }
  double bound() const { return bound_; }
  void raise_bound(double bound) {
    if (margin_ == 0) bound_ = std::max(bound_, bound);
  }
  /// Names the scenarios of the last cuts, for a model that they made infeasible.
  std::string conflict() const;
  bool met_a_ray() const { return met_a_ray_; }

 private:
  bool cut_off(NodeSolver& node, std::span<const double> design);
  bool add_cut(NodeSolver& node, Examiner& examiner, std::span<const double> design, const Extreme& worst);
  Cut with_margin(Cut cut, double size) const;
  void probe_between(NodeSolver& node, std::span<const double> design);
  void step_to_safety(NodeSolver& node, std::span<const double> design);
  bool is_proof_due(NodeSolver& node) const;
  void note(const Examiner& examiner, const std::vector<double>& scenario);
  void keep(std::span<const double> design);

  const Milp& master_;
  std::deque<Examiner>& examiners_;
  double tolerance_;
  Budget& budget_;
  std::optional<SafeStep> safe_step_;
  std::vector<double> ceilings_;                 // of the last design, by examiner
  std::vector<std::pair<Cut, double>> learned_;  // each with its size
  double margin_ = 0;
  bool has_new_cut_ = false;
  std::deque<std::pair<const Examiner*, std::vector<double>>> last_scenarios_;
  bool has_earlier_scenarios_ = false;
  Outcome best_;
  double bound_ = -kInfinity;
  int rounds_ = 0;  // in this node
  bool met_a_ray_ = false;
};

}  // namespace stackel
