#include "single_level/spatial/brancher.h"

namespace stackel {
namespace {

constexpr double kWholeTolerance = 1e-7;

/// Ranges are not cut beyond this, nor once they are this narrow relative to their magnitude.
constexpr double kFarthest = 1e18;
constexpr double kNarrowest = 1e-13;

/// The weight of a slot's error relative to its range, beside the weight of its effect on the bound.
constexpr double kErrorShare = 0.1;

double capped(double width) { return std::min(width, 1e30); }

}  // namespace

double violation_of(const TapeAlternative& alternative, const PointEvaluator& evaluator) {
  double worst = 0;
  for (const TapeRow& row : alternative.rows) {
    const double value = evaluator.value(row.slot());
    const bool touches = alternative.strict && (value == row.range.lo || value == row.range.hi);
    worst = std::max(worst, touches ? 1e-300 : row.range.distance(value));
  }
  return worst;
}

double cutting_point(Interval range, double wanted) {
  if ((range.bounded() && range.width() <= kNarrowest * range.magnitude() + 1e-30) || range.lo > kFarthest ||
      range.hi < -kFarthest) {
    return std::nan("");
  }
  // A range of many magnitudes is cut near its small end, so that the part there soon has useful relaxations.
  const double near = range.clamp(0);
  const double step = 1 + std::abs(near);
  if (range.width() > 1e6 * step) {
    if (range.lo < -step && range.hi > step) return 0;
    const double distance = std::clamp(std::abs(wanted - near), step, 100 * step);
    return range.hi - near > near - range.lo ? near + distance : near - distance;
  }
  const double margin = 0.2 * range.width();
  return std::clamp(0.7 * wanted + 0.3 * range.centre(), range.lo + margin, range.hi - margin);
}

RegionBrancher::RegionBrancher(const CompiledProblem& problem)
    : problem_(problem),
      tape_(problem.tape),
      evaluator_(tape_),
      scores_(tape_.size()),
      errors_(tape_.size()) {
  std::vector<char> nonlinear(tape_.size());
  for (int slot = tape_.size() - 1; slot >= tape_.variable_count(); --slot) {
    if (tape_[slot].op == Op::sum && nonlinear[slot] == 0) continue;
    tape_.for_each_operand(slot, [&](int operand) { nonlinear[operand] = 1; });
  }
  for (int variable = 0; variable < tape_.variable_count(); ++variable) {
    if (nonlinear[variable] != 0) nonlinear_variables_.push_back(variable);
  }
}

void RegionBrancher::reset(const Region& root, const BranchingRules& rules) {
  root_ = root.ranges;
  rules_ = rules;
  weights_.assign(tape_.variable_count(), 1);
  std::fill_n(weights_.begin(), rules.leading, rules.leading_weight);
}

// The widest variable, if it is too wide for disjunctions to be decided yet.
Split RegionBrancher::before_deciding(const Region& region) const {
  Split split;
  double widest = rules_.width_before_deciding;
  for (const int variable : nonlinear_variables_) {
    if (variable >= rules_.leading || relative_width(region, variable) <= widest) continue;
    widest = relative_width(region, variable);
    split = on_variable(region, variable, region.ranges[variable].centre());
  }
  return split;
}

double RegionBrancher::relative_width(const Region& region, int slot) const {
  const Interval range = region.ranges[slot];
  if (!range.bounded()) return 1e3;
  if (range.width() <= kNarrowest * range.magnitude()) return 0;
  return range.width() / std::min(root_[slot].width(), std::max(1e3, 10 * range.magnitude()));
}

Split RegionBrancher::on_disjunction(const Region& region, const Propagator& propagator,
                                     double least_violation) const {
  Split split;
  for (const int index : propagator.undecided()) {
    const std::vector<TapeAlternative>& alternatives = problem_.disjunctions[index];
    double least = kInfinity;
    int nearest = -1;
    for (int k = 0; k < static_cast<int>(alternatives.size()); ++k) {
      if (region.possible[propagator.first_alternative(index) + k] == 0) continue;
      const double violation = violation_of(alternatives[k], evaluator_);
      if (nearest >= 0 && violation >= least) continue;
      least = violation;
      nearest = k;
    }
    if (least <= least_violation) continue;
    least_violation = least;
    split = {.disjunction = index, .alternative = nearest};
  }
  return split;
}

Split RegionBrancher::on_variable(const Region& region, int variable, double wanted) const {
  const Interval range = region.ranges[variable];
  const double cut = cutting_point(range, wanted);
  if (std::isnan(cut) || (problem_.integer[variable] != 0 && std::abs(cut) > 1e15)) return {};
  const bool whole = problem_.integer[variable] != 0;
  const Interval below = {range.lo, whole ? std::floor(cut) : cut};
  const Interval above = {whole ? below.hi + 1 : cut, range.hi};
  return wanted <= cut ? Split{variable, below, above} : Split{variable, above, below};
}

Split RegionBrancher::on_integer(const Region& region, std::span<const double> point) const {
  Split split;
  double best = 0;
  for (int variable = 0; variable < tape_.variable_count(); ++variable) {
    const double value = point[variable];
    const double distance = std::abs(value - std::round(value));
    if (problem_.integer[variable] == 0 || distance <= kWholeTolerance) continue;
    const double score = weights_[variable] * distance * (0.05 + scores_[variable]);
    if (score <= best) continue;
    best = score;
    const Interval below = {region.ranges[variable].lo, std::floor(value)};
    const Interval above = {std::ceil(value), region.ranges[variable].hi};
    split = std::round(value) < value ? Split{variable, below, above} : Split{variable, above, below};
  }
  return split;
}

// A pole or a kink that the solution exploits goes away for good when the range is cut exactly there.
Split RegionBrancher::on_break(const Region& region, const Propagator& propagator) const {
  for (int slot = tape_.variable_count(); slot < tape_.size(); ++slot) {
    const Node& node = tape_[slot];
    if (!propagator.is_needed(slot)) continue;
    const bool matters = errors_[slot] > 0;
    int operand = -1;
    if (node.op == Op::quotient) operand = node.b;
    if ((node.op == Op::power && node.value < 0) || (node.op == Op::abs && matters)) operand = node.a;
    if ((node.op == Op::min || node.op == Op::max) && matters) operand = slot - 1;
    if (operand < 0) continue;
    const Interval range = region.ranges[operand];
    if (range.lo < 0 && range.hi > 0) return {operand, {range.lo, 0}, {0, range.hi}};
  }
  return {};
}

Split RegionBrancher::on_widest(const Region& region, const Propagator& propagator,
                                std::span<const double> point) const {
  Split split;
  double widest = 0;
  for (int variable = 0; variable < tape_.variable_count(); ++variable) {
    const bool nonlinear =
        std::binary_search(nonlinear_variables_.begin(), nonlinear_variables_.end(), variable);
    if (!propagator.is_needed(variable) || (!nonlinear && problem_.integer[variable] == 0)) continue;
    const double width = weights_[variable] * relative_width(region, variable);
    if (width <= widest) continue;
    const Split candidate = on_variable(region, variable, point[variable]);
    if (!candidate.exists()) continue;
    widest = width;
    split = candidate;
  }
  return split;
}

void RegionBrancher::score_violations(const Region& region, const Propagator& propagator,
                                      const LpBounder& bounder) {
  std::fill(scores_.begin(), scores_.end(), 0);
  std::fill(errors_.begin(), errors_.end(), 0);
  if (!bounder.has_solution()) return;
  double total_effect = 0;
  double total_error = 0;
  for (int slot = tape_.variable_count(); slot < tape_.size(); ++slot) {
    const Node& node = tape_[slot];
    if (!propagator.is_needed(slot) || !bounder.has_column(slot)) continue;
    const double b = is_binary(node.op) ? bounder.value(node.b) : node.value;
    const double exact = apply_op(node.op, region.ranges[node.a].clamp(bounder.value(node.a)), b);
    const double error = std::isfinite(exact) ? capped(std::abs(exact - bounder.value(slot))) : 1e30;
    if (error <= 1e-14 * std::abs(bounder.value(slot))) continue;
    scores_[slot] = error * bounder.weight(slot);
    errors_[slot] = error / (error + std::min(root_[slot].width(), 1 + std::abs(bounder.value(slot))));
    total_effect += scores_[slot];
    total_error += errors_[slot];
  }
  for (int slot = tape_.variable_count(); slot < tape_.size(); ++slot) {
    if (errors_[slot] == 0) continue;
    scores_[slot] =
        (total_effect > 0 ? scores_[slot] / total_effect : 0) + kErrorShare * errors_[slot] / total_error;
  }
}

// Each slot hands its score to its operands in proportion to their part in its width.
void RegionBrancher::spread_scores(const Region& region) {
  for (int slot = tape_.size() - 1; slot >= tape_.variable_count(); --slot) {
    const Node& node = tape_[slot];
    const double score = scores_[slot];
    if (score == 0) continue;
    if (node.op == Op::sum) {
      const auto part = [&](const TapeTerm& term) {
        return capped(std::abs(term.coefficient) * region.ranges[term.slot].width());
      };
      double total = 1e-300;
      for (const TapeTerm& term : tape_.terms(slot)) total += part(term);
      for (const TapeTerm& term : tape_.terms(slot)) scores_[term.slot] += score * part(term) / total;
    } else if (is_binary(node.op)) {
      const double a = relative_width(region, node.a);
      const double b = relative_width(region, node.b);
      scores_[node.a] += score * a / (a + b + 1e-300);
      scores_[node.b] += score * b / (a + b + 1e-300);
    } else if (is_unary(node.op)) {
      scores_[node.a] += score;
    }
  }
}

Split RegionBrancher::choose(const Region& region, const Propagator& propagator, const LpBounder& bounder,
                             std::span<const double> point) {
  if (!propagator.undecided().empty()) {
    evaluator_.move_to(point);
    if (const Split split = on_disjunction(region, propagator, 0); split.exists()) {
      const Split widest = before_deciding(region);
      return widest.exists() ? widest : split;
    }
  }
  score_violations(region, propagator, bounder);
  spread_scores(region);
  if (bounder.has_solution()) {
    if (const Split split = on_integer(region, point); split.exists()) return split;
  }
  if (rules_.integers_only) return {};
  if (const Split split = on_break(region, propagator); split.exists()) return split;

  Split best;
  double best_score = 0;
  for (const int variable : nonlinear_variables_) {
    const double score = weights_[variable] * scores_[variable] *
                         std::pow(relative_width(region, variable), rules_.width_exponent);
    if (!(score > best_score) || !bounder.ray().empty()) continue;
    const Split split = on_variable(region, variable, point[variable]);
    if (!split.exists()) continue;
    best = split;
    best_score = score;
  }
  if (!best.exists()) best = on_disjunction(region, propagator, -1);
  return best.exists() ? best : on_widest(region, propagator, point);
}

}  // namespace stackel
