#pragma once

#include <map>
#include <optional>
#include <vector>

#include "search/known_optimum.h"
#include "single_level/milp/tree.h"
#include "single_level/outer_approx/outer_approx.h"
#include "single_level/outer_approx/subproblem.h"

namespace stackel {

/// One run of any of the four methods.
class OuterApproxSearch : public TreeHooks {
 public:
  OuterApproxSearch(const Problem& problem, const LiftedProblem& lifted, const Query& query, Budget& budget,
                    OuterApproxVariant variant, const OuterApproxOptions& options);
  Outcome run();

 private:
  static constexpr Slack kAtIntegers{1e-9, 1e-10};

  struct News {
    std::vector<double> point;
    double objective = kInfinity;
    std::vector<double> cost;  ///< of a quadratic master, as is the next
    std::vector<QuadraticCost> quadratic;
    double conceded = kInfinity;
    bool must_stop = false;  ///< to a lane
    std::int64_t nodes = 0;  ///< from a lane, as is the next
    std::vector<std::vector<double>> met;

    STACKEL_FIELDS(point, objective, cost, quadratic, conceded, must_stop, nodes, met)
  };
  /// What `alternate` has found before it solves a master.
  struct Round {
    News news;
    double bound = -kInfinity;
    std::vector<Cut> cuts;

    STACKEL_FIELDS(news, bound, cuts)
  };

  double cutoff() const;
  bool must_stop();
  const Outcome& solve_master(Tree& tree, Query query);
  void add_to_master(std::vector<Cut>& cuts);
  void add_objective_row();
  void note_curvature(const Subproblem::Solution& solution);
  double visit(std::span<const double> point);
  void separate_into_fresh(std::span<const double> point, Slack slack);
  bool give_fresh_cuts(NodeSolver& node);
  TreeSettings tree_settings() const;
  // Only the linear single tree can report its own bounds and prune by them.
  bool tree_leads() const { return variant_.single_tree && !variant_.quadratic; }

  void search_one_tree();
  void alternate();

  // search_hooks.cpp: inside a master's tree
  bool enter(NodeSolver& node) override;
  bool separate(NodeSolver& node, std::span<const double> point) override;
  Verdict check(NodeSolver& node, std::span<const double> point) override;
  Cut objective_cut() const;
  void announce(NodeSolver& node);
  Verdict check_unbounded(NodeSolver& node) override;
  bool can_clone() const override { return true; }
  double work() const override { return subproblem_.work(); }

  std::unique_ptr<TreeHooks> clone(const NodeSolver& node, Budget& budget) const override;
  const char* name() const override { return "outer approximation"; }
  bool has_unconditional_cuts() const override { return true; }
  std::string news() override;
  void hear(std::string_view bytes, NodeSolver& node) override;
  News findings() const;
  void adopt(News news);
  std::string save_round(int first_cut) const;
  void load_round(std::string_view bytes);
  void report();
  void extend_known(const KnownOptimum& known);
  bool known_is_at_stake() const { return known_ && known_->is_below(std::min(cutoff(), conceded_)); }

  void watch_in(Tree& tree);
  Outcome finish(const char* obstacle);

  const Problem& problem_;
  const LiftedProblem& lifted_;
  const Query& query_;
  Budget& budget_;
  OuterApproxVariant variant_;
  const OuterApproxOptions& options_;
  CutGenerator generator_;
  Subproblem subproblem_;

  Milp master_;
  int objective_row_ = -1;
  Outcome best_;
  double conceded_ = kInfinity;  // the least bound of an assignment that its cuts did not exclude
  std::int64_t nodes_ = 0;
  std::map<std::vector<double>, double> visited_;
  std::vector<std::vector<double>> met_;  // the integer points that a master passed on its way
  std::vector<double> repeated_;
  std::vector<Cut> fresh_;  // on their way to the master
  std::vector<Linearisation> found_;
  bool is_lane_ = false;
  bool stopped_ = false;               // A lane is told so.
  std::optional<KnownOptimum> known_;  // with a value for each column
  KnownOptimum known_in_master_{};
};

}  // namespace stackel
