#include "single_level/outer_approx/outer_approx.h"

#include <algorithm>
#include <utility>

#include "search/bookmark.h"
#include "single_level/milp/convex_costs.h"
#include "single_level/outer_approx/presolve.h"
#include "single_level/outer_approx/search.h"

namespace stackel {

OuterApproxSearch::OuterApproxSearch(const Problem& problem, const LiftedProblem& lifted, const Query& query,
                                     Budget& budget, OuterApproxVariant variant,
                                     const OuterApproxOptions& options)
    : problem_(problem),
      lifted_(lifted),
      query_(query),
      budget_(budget),
      variant_(variant),
      options_(options),
      generator_(problem, lifted),
      subproblem_(problem, lifted, generator_, options, query, budget),
      master_(lifted.milp) {}

Outcome OuterApproxSearch::run() {
  if (query_.top_level && budget_.known_optimum() != nullptr) extend_known(*budget_.known_optimum());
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

// The paper's eta < UBD.
double OuterApproxSearch::cutoff() const {
  return best_.has_point() ? std::min(query_.cutoff, best_.objective - 0.9 * query_.gap_at(best_.objective))
                           : query_.cutoff;
}

bool OuterApproxSearch::must_stop() {
  return stopped_ || best_.objective <= query_.good_enough || nodes_ >= query_.node_limit ||
         (query_.top_level ? budget_.finished() : budget_.exhausted());
}

// `enter` counts the nodes of a tree that does not lead, but for those that propagation closed before it.
const Outcome& OuterApproxSearch::solve_master(Tree& tree, Query query) {
  watch_in(tree);
  if (tree_leads()) return tree.solve(query, budget_, this);
  const std::int64_t before = nodes_;
  query.lasting = query_.top_level;
  query.node_limit = query_.node_limit - nodes_;
  if (query_.top_level) query.node_limit = std::min(query.node_limit, budget_.nodes_left());
  const Outcome& outcome = tree.solve(query, budget_, this);
  if (query_.top_level) budget_.counts.nodes += before + tree.nodes() - nodes_;
  nodes_ = before + tree.nodes();
  return outcome;
}

void OuterApproxSearch::add_to_master(std::vector<Cut>& cuts) {
  for (const Cut& cut : cuts) {
    if (known_is_at_stake() && cuts_off(cut, known_->point)) KnownOptimum::lost("by a linearisation");
    master_.rows.add(cut.columns, cut.values, cut.lower, cut.upper);
  }
  cuts.clear();
}

// A quadratic master's value is no bound, so only this row, by making nodes infeasible, prunes.
void OuterApproxSearch::add_objective_row() {
  Cut row;
  for (int column = 0; column < master_.column_count(); ++column) row.add(column, master_.cost[column]);
  objective_row_ = master_.rows.add(row.columns, row.values, -kInfinity, cutoff() - master_.constant);
}

// The master's objective becomes eta + (x - point)' H (x - point) / 2, up to a constant.
void OuterApproxSearch::note_curvature(const Subproblem::Solution& solution) {
  if (!variant_.quadratic || solution.last.empty() || !std::isfinite(solution.bound) || budget_.exhausted())
    return;
  std::vector<QuadraticCost> terms = generator_.curvature(solution.last, solution.weights);
  if (!is_convex(terms, budget_)) return;
  master_.cost = lifted_.milp.cost;
  for (const QuadraticCost& term : terms) {
    master_.cost[term.first] -= term.value * solution.last[term.second];
    master_.cost[term.second] -= term.value * solution.last[term.first];
  }
  master_.quadratic = std::move(terms);
}

// Solves NLP(y) unless it has been solved before, and returns the bound proved for y.
double OuterApproxSearch::visit(std::span<const double> point) {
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

void OuterApproxSearch::separate_into_fresh(std::span<const double> point, Slack slack) {
  found_.clear();
  generator_.separate(point, slack, found_);
  for (Linearisation& next : found_) fresh_.push_back(std::move(next.cut));
}

bool OuterApproxSearch::give_fresh_cuts(NodeSolver& node) {
  bool removed = false;
  for (Cut& cut : fresh_) removed |= node.add_cut(std::move(cut), CutScope::global);
  fresh_.clear();
  return removed;
}

TreeSettings OuterApproxSearch::tree_settings() const {
  return {.reliability = variant_.single_tree ? 3 : 1,
          .root_cut_rounds = options_.fractional_cuts ? 20 : 0,
          .node_cut_rounds = options_.fractional_cuts ? 1 : 0,
          .general_cuts = options_.general_cuts,
          .exact_objective = false};
}

// Algorithm 2.
void OuterApproxSearch::search_one_tree() {
  Tree tree(master_, tree_settings());
  const Outcome& outcome = solve_master(tree, tree_leads() ? query_ : Query{.feas_tol = query_.feas_tol});
  if (tree_leads()) best_.bound = std::max(best_.bound, outcome.bound);
  if (!tree_leads() && outcome.status == Status::infeasible)
    best_.bound = std::max(best_.bound, std::min(cutoff(), conceded_));
}

// Algorithm 1.
void OuterApproxSearch::alternate() {
  const int first_cut = master_.rows.size();
  Bookmark bookmark(budget_, "linearisations", query_, [&] { return milp_bytes(lifted_.milp); });
  if (const std::string saved = bookmark.saved(); !saved.empty()) load_round(saved);
  while (best_.bound < cutoff() && !must_stop()) {
    if (bookmark) bookmark.save(save_round(first_cut));
    Query query{.abs_gap = 0.05 * query_.abs_gap,
                .rel_gap = 0.05 * query_.rel_gap,
                .feas_tol = query_.feas_tol,
                .cutoff = cutoff()};
    if (variant_.quadratic) {
      master_.rows.upper[objective_row_] = std::exchange(query.cutoff, kInfinity) - master_.constant;
      query.abs_gap = query_.gap_at(best_.bound);
    }
    Tree tree(master_, tree_settings());
    const Outcome& outcome = solve_master(tree, query);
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

void OuterApproxSearch::report() {
  if (query_.top_level) budget_.report(best_.objective, std::min(best_.bound, best_.objective), 0);
}

void OuterApproxSearch::extend_known(const KnownOptimum& known) {
  known_ = known;
  known_->point.resize(master_.column_count());
  generator_.complete(known_->point);
}

// The objective of a quadratic master is not the problem's, and in one tree it even changes.
void OuterApproxSearch::watch_in(Tree& tree) {
  if (!known_is_at_stake()) return;
  known_in_master_ = *known_;
  if (variant_.quadratic) {
    known_in_master_.objective =
        variant_.single_tree ? 1e300 : master_.objective_at(known_->point) + master_.constant;
  }
  tree.watch(&known_in_master_);
}

Outcome OuterApproxSearch::finish(const char* obstacle) {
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

Outcome solve_by_outer_approximation(const Problem& problem, LiftedProblem lifted, const Query& query,
                                     Budget& budget, OuterApproxVariant variant,
                                     const OuterApproxOptions& options) {
  if (options.presolve) presolve(lifted);
  if (lifted.infeasible) return {.status = Status::infeasible, .bound = kInfinity};
  return OuterApproxSearch(problem, lifted, query, budget, variant, options).run();
}

}  // namespace stackel
