#include "methods/robust_cut/scenario_hooks.h"

#include <algorithm>
#include <cmath>

#include "model/bytes.h"

namespace stackel {
namespace {

/// The share of the feasibility tolerance that a design may use; the rest is left for its verification.
constexpr double kShareOfTolerance = 0.3;
/// Cuts settle most nodes in so many rounds, without a step to safety.
constexpr int kRoundsBeforeStepping = 4;
constexpr int kMostRoundsAgainstARay = 300;
constexpr std::size_t kMostNamedScenarios = 3;

constexpr double kFirstMargin = 1e-11;
constexpr double kMarginFactor = 30;
constexpr double kLastMargin = 1e-4;
/// How far from the best design toward the tree's a further one is tried.
constexpr double kShareToward = 0.3;

double size_at(const Cut& cut, std::span<const double> design) {
  double size = std::abs(cut.upper);
  for (std::size_t k = 0; k < cut.columns.size(); ++k)
    size += std::abs(cut.values[k] * design[cut.columns[k]]);
  return size;
}

}  // namespace

ScenarioHooks::ScenarioHooks(const Milp& master, std::deque<Examiner>& examiners, const Query& query,
                             Budget& budget)
    : master_(master),
      examiners_(examiners),
      tolerance_(kShareOfTolerance * query.feas_tol),
      budget_(budget),
      ceilings_(examiners.size()) {
  if (std::ranges::none_of(examiners, &Examiner::has_recourse))
    safe_step_.emplace(master, examiners, tolerance_, budget);
}

std::string ScenarioHooks::news() {
  return to_bytes(learned_, margin_, best_.point, best_.objective, bound_, met_a_ray_);
}

void ScenarioHooks::load(std::string_view news) {
  ByteReader in(news);
  in(learned_, margin_, best_.point, best_.objective, bound_, met_a_ray_);
  for (const auto& [cut, size] : learned_)
    require_sound(is_cut_of(master_, cut) && std::isfinite(size), "a cut");
  require_sound(margin_ >= 0 && margin_ <= kLastMargin, "a margin");
  require_best_point(best_.point, best_.objective, master_.cost.size());
  has_earlier_scenarios_ = true;
}

bool ScenarioHooks::enter(NodeSolver& /*node*/) {
  rounds_ = 0;
  if (!lets_tree_report()) ++budget_.counts.nodes;
  return true;
}

void ScenarioHooks::note(const Examiner& examiner, const std::vector<double>& scenario) {
  const auto is_same = [&](const auto& entry) {
    return entry.first == &examiner && entry.second == scenario;
  };
  if (best_.has_point() || std::ranges::any_of(last_scenarios_, is_same)) return;
  last_scenarios_.emplace_front(&examiner, scenario);
  has_earlier_scenarios_ = has_earlier_scenarios_ || last_scenarios_.size() > kMostNamedScenarios;
  last_scenarios_.resize(std::min(last_scenarios_.size(), kMostNamedScenarios));
}

std::string ScenarioHooks::conflict() const {
  std::string text;
  for (const auto& [examiner, scenario] : last_scenarios_)
    text += (text.empty() ? "No design meets " : " together with ") + examiner->name_at(scenario);
  return text.empty() ? text : text + (has_earlier_scenarios_ ? " and more scenarios." : ".");
}

bool ScenarioHooks::add_cut(NodeSolver& node, Examiner& examiner, std::span<const double> design,
                            const Extreme& worst) {
  std::optional<Cut> cut = examiner.cut(design, worst.scenario);
  note(examiner, worst.scenario);
  if (!cut) return false;
  const double size = size_at(*cut, design);
  if (examiner.has_recourse()) learned_.emplace_back(*cut, size);
  return node.add_cut(with_margin(std::move(*cut), size), CutScope::global);
}

Cut ScenarioHooks::with_margin(Cut cut, double size) const {
  cut.upper -= margin_ * size;
  return cut;
}

bool ScenarioHooks::widen_margin() {
  margin_ = std::max(kFirstMargin, kMarginFactor * margin_);
  return margin_ <= kLastMargin;
}

Milp ScenarioHooks::master_with_cuts() const {
  Milp master = master_;
  for (const auto& [learned, size] : learned_) {
    const Cut cut = with_margin(learned, size);
    master.rows.add(cut.columns, cut.values, cut.lower, cut.upper);
  }
  return master;
}

/// Returns whether the design may fail somewhere.
bool ScenarioHooks::cut_off(NodeSolver& node, std::span<const double> design) {
  bool may_fail = false;
  for (std::size_t k = 0; k < examiners_.size(); ++k) {
    Examiner& examiner = examiners_[k];
    const Extreme worst = budget_.exhausted() ? Extreme() : examiner.search(design, tolerance_);
    ceilings_[k] = worst.ceiling;
    if (worst.value > 0.5 * tolerance_) add_cut(node, examiner, design, worst);
    may_fail = may_fail || (examiner.has_recourse() ? worst.value : worst.ceiling) > tolerance_;
  }
  return may_fail;
}

bool ScenarioHooks::separate(NodeSolver& node, std::span<const double> point) {
  if (node.depth() == 0) raise_bound(std::min(node.bound(), node.improvement_limit()));
  cut_off(node, point);
  return true;
}

void ScenarioHooks::keep(std::span<const double> design) {
  const double objective = master_.objective_at(design) + master_.constant;
  if (objective >= best_.objective) return;
  best_ = {.point = {design.begin(), design.end()}, .objective = objective};
  budget_.report(objective, bound_, 0);
}

// The safe point lies on the boundary, so its worst scenarios also make the tightest cuts.
void ScenarioHooks::step_to_safety(NodeSolver& node, std::span<const double> design) {
  const std::vector<double> safe = safe_step_ ? safe_step_->from(design, ceilings_) : std::vector<double>();
  if (safe.empty()) return;
  bool holds = true;
  for (Examiner& examiner : examiners_) {
    const Extreme worst = examiner.prove(safe, tolerance_);
    holds = holds && worst.ceiling <= tolerance_;
    if (!worst.scenario.empty()) add_cut(node, examiner, safe, worst);
  }
  if (!holds) return;
  keep(safe);
  node.offer(safe, master_.objective_at(safe) + master_.constant);
}

// Cuts near the best design pin its neighbourhood down far sooner than those at the tree's own, which jumps
// about.
void ScenarioHooks::probe_between(NodeSolver& node, std::span<const double> design) {
  std::vector<double> between = best_.point;
  if (!safe_step_ || between.empty()) return;
  for (std::size_t j = 0; j < between.size(); ++j) {
    if (master_.integer[j] != 0 && between[j] != design[j]) return;
    between[j] += kShareToward * (design[j] - between[j]);
  }
  cut_off(node, between);
  step_to_safety(node, between);
}

bool ScenarioHooks::prove(std::span<const double> design) {
  has_new_cut_ = false;
  for (Examiner& examiner : examiners_) {
    const Extreme worst = examiner.prove(design, tolerance_);
    if (worst.ceiling <= tolerance_) continue;
    std::optional<Cut> cut = worst.scenario.empty() ? std::nullopt : examiner.cut(design, worst.scenario);
    if (!cut) return false;
    note(examiner, worst.scenario);
    has_new_cut_ = cuts_off(*cut, design);
    learned_.emplace_back(*cut, size_at(*cut, design));
    return false;
  }
  keep(design);
  return true;
}

// The first design is proved at once. After that, proofs get as much work as the search has had.
bool ScenarioHooks::is_proof_due(NodeSolver& node) const {
  double balance = node.lp().work();
  for (const Examiner& examiner : examiners_) balance += examiner.work() - examiner.work_of_proofs();
  return !best_.has_point() || balance >= 0;
}

Verdict ScenarioHooks::check(NodeSolver& node, std::span<const double> point) {
  if (node.depth() == 0) raise_bound(std::min(node.bound(), node.improvement_limit()));
  if (cut_off(node, point)) {
    if (++rounds_ >= kRoundsBeforeStepping || !best_.has_point()) step_to_safety(node, point);
    if (rounds_ >= kRoundsBeforeStepping) probe_between(node, point);
    return Verdict::reject;
  }
  if (safe_step_) keep(point);
  if (safe_step_ || !is_proof_due(node)) return Verdict::accept;
  const std::size_t known = learned_.size();
  if (prove(point)) return Verdict::accept;
  if (learned_.size() > known)
    node.add_cut(with_margin(learned_.back().first, learned_.back().second), CutScope::global);
  return Verdict::reject;
}

// Far along the ray, the worst scenario is one that ends it, if any does.
Verdict ScenarioHooks::check_unbounded(NodeSolver& node) {
  const std::vector<double> ray(node.lp().ray().begin(), node.lp().ray().end());
  const std::vector<double> start(node.lp().primal().begin(), node.lp().primal().end());
  double length = 1e-300;
  for (const double rate : ray) length = std::max(length, std::abs(rate));
  for (double reach = 1e2; reach < 1e9 && rounds_ < kMostRoundsAgainstARay; reach *= 1e3) {
    std::vector<double> far = start;
    for (std::size_t j = 0; j < ray.size(); ++j) far[j] += reach / length * ray[j];
    for (Examiner& examiner : examiners_) {
      Extreme worst = examiner.search(far, tolerance_);
      if (!(worst.value > tolerance_)) worst = examiner.prove(far, tolerance_);
      std::optional<Cut> cut = worst.scenario.empty() ? std::nullopt : examiner.cut(far, worst.scenario);
      if (!cut || !(sparse_dot(cut->columns, cut->values, ray) > 1e-9 * length)) continue;
      ++rounds_;
      node.impose(std::move(*cut), CutScope::permanent);
      return Verdict::reject;
    }
  }
  met_a_ray_ = true;
  node.concede(-kInfinity);
  return Verdict::close;
}

}  // namespace stackel
