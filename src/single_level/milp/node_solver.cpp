#include "single_level/milp/node_solver.h"

#include <cmath>
#include <utility>

#include "model/tolerances.h"
#include "single_level/milp/sharp_solve.h"
#include "single_level/milp/tree.h"
#include "single_level/milp/unbounded.h"

namespace stackel {
namespace {

constexpr double kIntegerTolerance = 1e-6;
constexpr int kScansOfThePool = 1;
constexpr int kMostSolvesOfOneNode = 5000;
constexpr int kDeepestBlindSplit = 2000;

}  // namespace

NodeSolver::NodeSolver(TreeLp& relaxation, Incumbent& incumbent, const TreeSettings& settings)
    : relaxation_(relaxation),
      incumbent_(incumbent),
      settings_(settings),
      domain_(relaxation.milp()),
      brancher_(relaxation.milp(), domain_),
      watch_(domain_, incumbent) {}

void NodeSolver::start(Budget& budget, TreeHooks& hooks) {
  budget_ = &budget;
  hooks_ = &hooks;
  nodes_ = 0;
  root_.start();
  domain_.start();
}

void NodeSolver::join(const NodeSolver& main) {
  root_ = main.root_;
  nodes_ = main.nodes_;
  brancher_.keep_notes();
  watch_.follow(main.watch_.known());
}

void NodeSolver::solve_root() {
  root_.reopen();
  visit_ = {.bound = root_.bound()};
  watch_.enter_node(true);
  process(nullptr);
}

void NodeSolver::solve(const LinearNode& node, bool is_child, bool diving) {
  if (!is_child) {
    root_.restore(milp(), incumbent_.fix_above(), domain_);
    for (const BoundChange& change : std::span(node.changes).first(node.changes.size() - 1))
      domain_.assume(change.column, change.lower, change.upper);
  }
  const BoundChange& last = node.changes.back();
  domain_.tighten(last.column, last.lower, last.upper);
  relaxation_.cuts().enter_node(node.cuts);
  visit_ = {.depth = node.depth, .bound = node.bound, .diving = diving};
  watch_.enter_node(node.holds_known);
  process(&node);
}

bool NodeSolver::strengthen_root() {
  std::vector<Cut> cuts = root_.cuts_for_restart(relaxation_, incumbent_.prune_above(), *budget_);
  if (cuts.empty()) return false;
  budget_->reach(Late::restart);
  domain_.restore(root_.bounds());
  relaxation_.cuts().enter_node({});
  for (Cut& cut : cuts) impose(std::move(cut), CutScope::global);
  return true;
}

void NodeSolver::process(const LinearNode* origin) {
  ++nodes_;
  if (query().top_level) ++budget_->counts.nodes;
  point_.clear();
  if (domain_.propagate() && hooks_->enter(*this)) {
    for (int solves = 0; domain_.propagate(); ++solves) {
      if (solve_once(origin, solves) == Step::done) break;
    }
  }
  watch_.close();
}

NodeSolver::Step NodeSolver::solve_once(const LinearNode* origin, int solves) {
  watch_.check(visit_.bound, "by propagation");
  if (solves == kMostSolvesOfOneNode || (solves > 0 && budget_->exhausted())) return close(visit_.bound);
  const LpStatus status = relaxation_.solve(domain_, incumbent_.prune_above());
  visit_.bound = std::max(visit_.bound, relaxation_.safe_bound());
  watch_.check(visit_.bound, "by the bound of a node's relaxation");
  if (origin != nullptr && solves == 0 && !visit_.diving) observe(*origin, status);
  if (status == LpStatus::infeasible) return Step::done;
  if (is_prunable()) return close(visit_.bound);
  point_.assign(lp().primal().begin(), lp().primal().end());
  visit_.point_removed = false;
  if (status != LpStatus::optimal && status != LpStatus::unbounded) return split_or_concede();
  if (relaxation_.cuts().enforce(point_, solves >= kScansOfThePool && visit_.depth > 0))
    return Step::solve_again;
  return status == LpStatus::optimal ? on_optimal() : on_unbounded();
}

void NodeSolver::observe(const LinearNode& origin, LpStatus status) {
  const double proved = std::min(lp().safe_bound(), incumbent_.prune_above() - milp().constant);
  if (!std::isfinite(origin.bound) || !(proved < kInfinity)) return;
  const double reached = status == LpStatus::optimal ? lp().objective() : proved;
  brancher_.observe(origin.object, origin.side, origin.distance, reached - origin.parent_objective);
}

NodeSolver::Step NodeSolver::on_optimal() {
  hooks_->refine(*this, point_);
  if (!brancher_.find_violations(point_, kIntegerTolerance)) {
    // Rounding can break a row with a large coefficient; then even a tiny fraction is branched on.
    const double rounding = round_point(milp(), point_, rounded_);
    const bool breaks_row = rounding > 1e-13 && !meets_rows(milp(), rounded_, 0.1 * query().feas_tol);
    const bool harmless = !breaks_row && rounding < 0.1 * query().gap_at(visit_.bound) + 1e-9;
    if (harmless || !brancher_.find_violations(point_, breaks_row ? 0 : 1e-12)) return on_integral();
  } else if (visit_.cut_round < (visit_.depth == 0 ? settings_.root_cut_rounds : settings_.node_cut_rounds)) {
    if (!hooks_->separate(*this, point_)) return Step::done;
    ++visit_.cut_round;
    if (visit_.point_removed || is_prunable()) return Step::solve_again;
  }
  return branch_on_violation();
}

NodeSolver::Step NodeSolver::branch_on_violation() {
  if (visit_.depth == 0) root_.note_relaxation(relaxation_, incumbent_.fix_above());
  if (hooks_->prefers_fixing(*this)) brancher_.prefer_unfixed(point_);
  const Branching branching =
      visit_.diving
          ? brancher_.choose_for_dive()
          : brancher_.choose(lp(), incumbent_.prune_above() - milp().constant, settings_.reliability);
  fix_by_reduced_costs(relaxation_, incumbent_.fix_above(), domain_);
  return domain_.propagate() ? branch(branching) : Step::done;
}

NodeSolver::Step NodeSolver::on_integral() {
  const Verdict verdict = hooks_->check(*this, rounded_);
  if (verdict != Verdict::accept) return follow(verdict);
  const bool is_clean =
      meets_rows(milp(), rounded_, query().feas_tol) &&
      gain_from_violations(lp(), rounded_) <= std::max(query().gap_at(visit_.bound), kExactTolerance);
  return is_clean ? accept_point() : on_inexact();
}

// The point owes something to the LP's tolerance, so a sharper solve of the node takes its place.
NodeSolver::Step NodeSolver::on_inexact() {
  SharpSolution sharp = solve_sharply(lp().data(), rounded_, *budget_);
  if (sharp.status == LpStatus::infeasible) return Step::done;
  if (sharp.status != LpStatus::optimal) return follow(Verdict::reject);
  visit_.bound = std::max(visit_.bound, sharp.bound + milp().constant);
  if (is_prunable()) return Step::solve_again;
  point_ = std::move(sharp.point);
  if (round_point(milp(), point_, rounded_) < kIntegerTolerance &&
      meets_rows(milp(), rounded_, query().feas_tol)) {
    const Verdict verdict = hooks_->check(*this, rounded_);
    return verdict == Verdict::accept ? accept_point() : follow(verdict);
  }
  if (!brancher_.find_violations(point_, 0)) return follow(Verdict::reject);
  return branch(brancher_.choose(lp(), incumbent_.prune_above() - milp().constant, 0));
}

NodeSolver::Step NodeSolver::accept_point() {
  const double objective = milp().objective_at(rounded_) + milp().constant;
  offer(rounded_, objective);
  // A point just above the query's cutoff answers it, although the certified bound is a little lower.
  const bool answers =
      objective >= query().cutoff && objective - visit_.bound <= 1e-8 * (1 + std::abs(objective));
  return close(answers ? query().cutoff : visit_.bound);
}

NodeSolver::Step NodeSolver::on_unbounded() {
  if (const auto branching = brancher_.split_against_ray(point_, lp().ray())) return branch(*branching);
  const Verdict verdict = hooks_->check_unbounded(*this);
  if (verdict != Verdict::accept) return follow(verdict);
  std::vector<double> direction = endless_direction(lp(), *budget_);
  if (direction.empty()) return split_or_concede();
  // With rational data, a MILP whose relaxation is unbounded is itself unbounded or infeasible.
  Tree search(feasibility_problem(relaxation_), settings_);
  const Outcome& found =
      search.solve({.feas_tol = query().feas_tol, .node_limit = query().node_limit}, *budget_);
  if (found.has_point()) declare_unbounded({found.point, std::move(direction)});
  return found.status == Status::limit ? close(-kInfinity) : Step::done;
}

NodeSolver::Step NodeSolver::follow(Verdict verdict) {
  if (verdict == Verdict::close) return Step::done;
  return visit_.point_removed || is_prunable() ? Step::solve_again : split_or_concede();
}

NodeSolver::Step NodeSolver::split_or_concede() {
  if (!domain_.propagate()) return Step::done;
  for (int j = 0; j < milp().column_count(); ++j) {
    point_[j] = std::clamp(std::isfinite(point_[j]) ? point_[j] : 0, domain_[j].lower, domain_[j].upper);
  }
  std::optional<Branching> branching = brancher_.split_unfixed(point_);
  if (!branching) branching = brancher_.split_against_ray(point_, std::vector<double>(point_.size(), 0));
  if (branching && visit_.depth < kDeepestBlindSplit + milp().column_count()) return branch(*branching);
  if (!visit_.diving && !budget_->exhausted()) {
    incumbent_.explain(visit_.bound == -kInfinity
                           ? "the linear relaxation gives no bound; bounds on the variables may help"
                           : "a node of the search could not be resolved in double precision");
  }
  return close(visit_.bound);
}

NodeSolver::Step NodeSolver::branch(const Branching& branching) {
  watch_.check(visit_.bound, "by reduced costs or the propagation after them");
  if (visit_.depth == 0) root_.note_branching(domain_, visit_.bound);
  root_.changes_in(domain_, changes_);
  relaxation_.cuts().leave_node(local_cuts_);
  visit_.branching = branching;
  visit_.side_with_known = watch_.branch(branching);
  return Step::done;
}

NodeSolver::Step NodeSolver::close(double bound) {
  if (!visit_.diving) concede(bound);
  return Step::done;
}

void NodeSolver::make_child(bool first, LinearNode& child) const {
  const Branching& branching = visit_.branching;
  const int side = first ? branching.first_side : 1 - branching.first_side;
  child.changes.reserve(changes_.size() + 1);
  child.changes = changes_;
  child.changes.push_back(branching.sides[side]);
  child.bound = visit_.bound;
  child.cuts = local_cuts_;
  child.depth = visit_.depth + 1;
  child.object = branching.object;
  child.side = side;
  child.distance = branching.distances[side];
  child.parent_objective = relaxation_.lp().objective();
  child.holds_known = side == visit_.side_with_known;
}

void NodeSolver::tighten(int column, double lower, double upper) {
  domain_.tighten(column, lower, upper);
  watch_.check(visit_.bound, "by a method's change of a bound");
  if (!point_.empty() && (point_[column] < lower - 1e-9 || point_[column] > upper + 1e-9))
    visit_.point_removed = true;
}

void NodeSolver::impose(Cut cut, CutScope scope) {
  watch_.check_cut(cut, scope);
  relaxation_.cuts().add(std::move(cut), scope, {});
  visit_.point_removed = true;
}

bool NodeSolver::add_cut(Cut cut, CutScope scope) {
  if (scope == CutScope::local && visit_.depth == 0) scope = CutScope::global;
  watch_.check_cut(cut, scope);
  const bool violated =
      relaxation_.cuts().add(std::move(cut), scope, point_.empty() ? point_ : lp().primal());
  visit_.point_removed = visit_.point_removed || violated;
  return violated;
}

}  // namespace stackel
