#include "single_level/outer_approx/outer_approx.h"

#include <algorithm>
#include <map>
#include <utility>

#include "single_level/milp/from_problem.h"
#include "single_level/milp/tree.h"
#include "single_level/outer_approx/presolve.h"
#include "single_level/outer_approx/subproblem.h"

namespace stackel {
namespace {

constexpr Slack kAtIntegers{1e-9, 1e-10};
constexpr Slack kAtRoot{1e-6, 1e-3};
constexpr Slack kAtFractions{1e-6, 0.05};

// Deeper down, cuts at every node cost more in the LP than they save in nodes.
constexpr int kDepthOfEagerCuts = 3;
constexpr int kNodesBetweenCuts = 10;

class Search : private TreeHooks {
 public:
  Search(const Problem& problem, const LiftedProblem& lifted, const Query& query, Budget& budget,
         OuterApproxVariant variant, const OuterApproxOptions& options)
      : lifted_(lifted),
        query_(query),
        budget_(budget),
        variant_(variant),
        options_(options),
        generator_(problem, lifted),
        subproblem_(problem, lifted, generator_, options, query, budget),
        master_(lifted.milp) {}

  Outcome run() {
    Subproblem::Solution root = subproblem_.relax();
    best_.bound = root.bound;
    if (root.descends_freely)
      return finish("the continuous relaxation has no bound; bounds on the variables may help");
    const auto& integer = master_.integer;
    if (std::count(integer.begin(), integer.end(), 1) == 0 && !root.last.empty()) {
      best_.bound = std::max(best_.bound, visit(root.last));
    } else if (best_.bound < cutoff()) {
      add_to_master(root.cuts);
      if (variant_.quadratic) add_objective_row();
      note_curvature(root);
      variant_.single_tree ? search_one_tree() : alternate();
    }
    return finish("outer approximation could not close the gap in double precision");
  }

 private:
  // The paper's eta < UBD.
  double cutoff() const {
    return best_.has_point() ? std::min(query_.cutoff, best_.objective - 0.9 * query_.gap_at(best_.objective))
                             : query_.cutoff;
  }

  bool must_stop() {
    return best_.objective <= query_.good_enough || nodes_ >= query_.node_limit ||
           (query_.top_level ? budget_.finished() : budget_.exhausted());
  }

  void add_to_master(std::vector<Cut>& cuts) {
    for (const Cut& cut : cuts) master_.rows.add(cut.columns, cut.values, cut.lower, cut.upper);
    cuts.clear();
  }

  // A quadratic master's value is no bound, so only this row, by making nodes infeasible, prunes.
  void add_objective_row() {
    Cut row;
    for (int column = 0; column < master_.column_count(); ++column) row.add(column, master_.cost[column]);
    objective_row_ = master_.rows.add(row.columns, row.values, -kInfinity, cutoff() - master_.constant);
  }

  // The master's objective becomes eta + (x - point)' H (x - point) / 2, up to a constant.
  void note_curvature(const Subproblem::Solution& solution) {
    if (!variant_.quadratic || solution.last.empty() || !std::isfinite(solution.bound)) return;
    std::vector<QuadraticCost> terms = generator_.curvature(solution.last, solution.weights);
    if (!is_convex(terms)) return;
    master_.cost = lifted_.milp.cost;
    for (const QuadraticCost& term : terms) {
      master_.cost[term.first] -= term.value * solution.last[term.second];
      master_.cost[term.second] -= term.value * solution.last[term.first];
    }
    master_.quadratic = std::move(terms);
  }

  // Solves NLP(y) unless it has been solved before, and returns the bound proved for y.
  double visit(std::span<const double> point) {
    std::vector<double> assignment;
    for (std::size_t k = 0; k < lifted_.box.size(); ++k) {
      if (master_.integer[k] != 0) assignment.push_back(point[k]);
    }
    const auto [entry, is_new] = visited_.emplace(std::move(assignment), -kInfinity);
    if (!is_new) return entry->second;
    if (query_.top_level) ++budget_.counts.iterations;
    Subproblem::Solution solution = subproblem_.fix(point, std::min(query_.cutoff, best_.objective));
    if (solution.objective < std::min(query_.cutoff, best_.objective)) {
      best_.objective = solution.objective;
      best_.point = solution.point;
      note_curvature(solution);
    } else if (!variant_.single_tree) {
      note_curvature(solution);
    }
    std::move(solution.cuts.begin(), solution.cuts.end(), std::back_inserter(fresh_));
    return entry->second = solution.bound;
  }

  void separate_into_fresh(std::span<const double> point, Slack slack) {
    found_.clear();
    generator_.separate(point, slack, found_);
    for (Linearisation& next : found_) fresh_.push_back(std::move(next.cut));
  }

  bool give_fresh_cuts(Tree& tree) {
    bool removed = false;
    for (Cut& cut : fresh_) removed |= tree.add_cut(std::move(cut), CutScope::global);
    fresh_.clear();
    return removed;
  }

  TreeSettings tree_settings() const {
    return {.reliability = 1,
            .root_cut_rounds = options_.fractional_cuts ? 20 : 0,
            .node_cut_rounds = options_.fractional_cuts ? 1 : 0,
            .general_cuts = options_.general_cuts,
            .exact_objective = false};
  }

  // Only the linear single tree can report its own bounds and prune by them.
  bool tree_leads() const { return variant_.single_tree && !variant_.quadratic; }

  // Algorithm 2.
  void search_one_tree() {
    Tree tree(master_, tree_settings());
    const Outcome& outcome =
        tree.solve(tree_leads() ? query_ : Query{.feas_tol = query_.feas_tol}, budget_, this);
    if (tree_leads()) best_.bound = std::max(best_.bound, outcome.bound);
    if (!tree_leads() && outcome.status == Status::infeasible)
      best_.bound = std::max(best_.bound, std::min(cutoff(), conceded_));
  }

  // Algorithm 1.
  void alternate() {
    while (best_.bound < cutoff() && !must_stop()) {
      Query query{.abs_gap = 0.05 * query_.abs_gap,
                  .rel_gap = 0.05 * query_.rel_gap,
                  .feas_tol = query_.feas_tol,
                  .cutoff = cutoff()};
      if (variant_.quadratic) {
        master_.rows.upper[objective_row_] = std::exchange(query.cutoff, kInfinity) - master_.constant;
        query.abs_gap = query_.gap_at(best_.bound);
      }
      Tree tree(master_, tree_settings());
      const Outcome& outcome = tree.solve(query, budget_, this);
      if (outcome.status == Status::infeasible) best_.bound = std::max(best_.bound, cutoff());
      if (!variant_.quadratic) best_.bound = std::max(best_.bound, outcome.bound);
      if (!outcome.has_point() || must_stop()) return;
      const std::size_t known = visited_.size();
      visit(outcome.point);
      // An assignment comes again only through tolerances. Cutting the point off is then all there is to do.
      if (visited_.size() == known) separate_into_fresh(outcome.point, kAtIntegers);
      if (visited_.size() == known && (fresh_.empty() || outcome.point == repeated_)) return;
      if (visited_.size() == known) repeated_ = outcome.point;
      for (const std::vector<double>& point : std::exchange(met_, {})) visit(point);
      add_to_master(fresh_);
    }
  }

  bool enter(Tree& tree) override {
    if (tree_leads()) return true;
    ++nodes_;
    if (query_.top_level) {
      ++budget_.counts.nodes;
      budget_.report(best_.objective, std::min(best_.bound, best_.objective), 0);
    }
    if (!must_stop()) return true;
    tree.concede(tree.node_bound());
    return false;
  }

  bool separate(Tree& tree, std::span<const double> point) override {
    found_.clear();
    if (tree.depth() > kDepthOfEagerCuts && tree.nodes() % kNodesBetweenCuts != 0) return true;
    generator_.separate(point, tree.depth() == 0 ? kAtRoot : kAtFractions, found_);
    for (Linearisation& next : found_) tree.add_cut(std::move(next.cut), CutScope::global);
    return true;
  }

  Verdict check(Tree& tree, std::span<const double> point) override {
    if (!variant_.single_tree) {
      met_.emplace_back(point.begin(), point.end());
      return Verdict::accept;
    }
    const double before = best_.objective;
    const double bound = visit(point);
    if (best_.objective < before) announce(tree);
    if (give_fresh_cuts(tree)) return Verdict::reject;
    separate_into_fresh(point, kAtIntegers);
    if (variant_.quadratic && lifted_.milp.objective_at(point) + master_.constant > cutoff())
      fresh_.push_back(objective_cut());
    if (give_fresh_cuts(tree)) return Verdict::reject;
    for (std::size_t k = 0; k < lifted_.box.size(); ++k) {
      if (master_.integer[k] != 0 && tree.lower(k) < tree.upper(k)) return Verdict::reject;
    }
    if (tree_leads()) tree.concede(std::max(bound, tree.node_bound()));
    conceded_ = std::min(conceded_, bound);
    return Verdict::close;
  }

  Cut objective_cut() const {
    const auto columns = master_.rows.columns(objective_row_);
    const auto values = master_.rows.values(objective_row_);
    return {{columns.begin(), columns.end()},
            {values.begin(), values.end()},
            -kInfinity,
            cutoff() - master_.constant};
  }

  void announce(Tree& tree) {
    if (tree_leads()) {
      tree.offer(best_.point, best_.objective);
      return;
    }
    fresh_.push_back(objective_cut());
    tree.set_row_bounds(objective_row_, -kInfinity, fresh_.back().upper);
    tree.lp().set_quadratic(master_.quadratic);
    for (int column = 0; column < master_.column_count(); ++column)
      tree.set_cost(column, master_.cost[column]);
  }

  // The relaxation has a bound, so the cuts that showed it are missing here.
  Verdict check_unbounded(Tree& tree) override {
    tree.concede(-kInfinity);
    return Verdict::close;
  }

  Outcome finish(const char* obstacle) {
    if (best_.has_point() && query_.top_level && !budget_.exhausted()) {
      const Subproblem::Solution polished = subproblem_.polish(best_.point);
      if (polished.objective < best_.objective + 0.01 * query_.gap_at(best_.objective)) {
        best_.objective = polished.objective;
        best_.point = polished.point;
      }
    }
    best_.bound = std::min(best_.bound, best_.objective);
    const double rounding = 1e-8 * (1 + std::abs(best_.objective));
    if (best_.has_point() &&
        best_.objective - best_.bound <= std::max(query_.gap_at(best_.objective), rounding)) {
      best_.status = Status::optimal;
    } else if (!best_.has_point() && best_.bound >= query_.cutoff) {
      best_.status = Status::infeasible;
    } else if (!must_stop()) {
      best_.message = obstacle;
    }
    return best_;
  }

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
};

}  // namespace

Outcome solve_by_outer_approximation(const Problem& problem, LiftedProblem lifted, const Query& query,
                                     Budget& budget, OuterApproxVariant variant,
                                     const OuterApproxOptions& options) {
  if (options.presolve) presolve(lifted);
  if (lifted.infeasible) return {.status = Status::infeasible, .bound = kInfinity};
  return Search(problem, lifted, query, budget, variant, options).run();
}

}  // namespace stackel
