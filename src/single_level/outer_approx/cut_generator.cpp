#include "single_level/outer_approx/cut_generator.h"

#include <algorithm>

namespace stackel {
namespace {

// Near a pole the tangent is too steep for an LP, and a milder one is used if it cuts deep enough.
constexpr double kSteep = 1e6;
constexpr double kSteepestTangent = 1e13;
constexpr int kApproachSteps = 70;
constexpr double kRounding = 16 * kEpsilon;

double excess(const Cut& cut, std::span<const double> point) {
  double activity = 0;
  for (std::size_t k = 0; k < cut.columns.size(); ++k) activity += cut.values[k] * point[cut.columns[k]];
  return activity - cut.upper;
}

double inner_point(Interval range) {
  if (range.bounded() && range.width() < 1e3) return range.centre();
  return Interval{range.lo + 1, range.hi - 1}.clamp(0);
}

double value_of(const CurveTerm& curve, double s) {
  return curve.factor * apply_op(curve.op, s, curve.exponent);
}

double slope_of(const CurveTerm& curve, double s) {
  return curve.factor * first_derivative(curve.op, s, apply_op(curve.op, s, curve.exponent), curve.exponent);
}

/// slope * s + intercept, below the curve.
struct Line {
  double slope;
  double intercept;

  bool usable(double steepest) const { return std::abs(slope) <= steepest && std::isfinite(intercept); }
};

Line line_through(const CurveTerm& curve, double s, double slope) {
  const double value = value_of(curve, s);
  return {slope, value - slope * s - kRounding * (std::abs(value) + std::abs(slope * s))};
}

Line tangent(const CurveTerm& curve, double s) { return line_through(curve, s, slope_of(curve, s)); }

// An integer's curve matters only at whole numbers, so the chord between two neighbours supports it.
std::optional<Line> chord(const CurveTerm& curve, const Milp& milp, double s) {
  const int column = curve.argument.columns[0];
  const double step = curve.argument.values[0];
  const double left =
      std::min(std::floor((s - curve.argument.constant) / step + 1e-9), milp.upper[column] - 1);
  if (left < milp.lower[column] || std::abs(left) > 1e4) return std::nullopt;
  const double from = curve.argument.constant + step * left;
  const double value = value_of(curve, from);
  const double rise = value_of(curve, from + step) - value;
  Line line = line_through(curve, from, rise / step);
  // The slope's rounding error grows with the distance, where the curve has pulled away unless it is flat.
  line.intercept -=
      kRounding * (std::abs(value) + std::abs(rise)) * std::min(milp.upper[column] - milp.lower[column], 1e3);
  return line.usable(kSteep) ? std::optional(line) : std::nullopt;
}

std::optional<Line> line_against(const CurveTerm& curve, double s, double height) {
  const Line direct = tangent(curve, s);
  if (direct.usable(kSteep)) return direct;
  std::optional<Line> best;
  double near = inner_point(curve.domain);
  double far = s;
  for (int step = 0; step < kApproachSteps; ++step) {
    const double middle = 0.5 * (near + far);
    const Line line = tangent(curve, middle);
    const bool deep = line.slope * s + line.intercept - height > 0.5 * (1 + std::abs(height));
    if (line.usable(kSteepestTangent)) best = line;
    if (deep && line.usable(kSteep)) break;
    (deep || !line.usable(kSteepestTangent) ? far : near) = middle;
  }
  return best;
}

// Where the indicator is off, the argument is known and the line is raised to touch the curve there. This is
// the perspective cut of Frangioni and Gentile.
Cut cut_from(const CurveTerm& curve, Line line, double touching) {
  Cut cut{curve.argument.columns, curve.argument.values};
  for (double& value : cut.values) value *= line.slope;
  const double shift = line.slope * curve.argument.constant;
  cut.upper = -line.intercept - shift + kRounding * std::abs(shift);
  cut.add(curve.column, -1);
  if (curve.indicator < 0 || std::isnan(touching)) return cut;
  const double raise =
      line_through(curve, curve.when_off.clamp(touching), line.slope).intercept - line.intercept;
  if (!(raise > 1e-9 && raise < kSteep) ||
      std::count(cut.columns.begin(), cut.columns.end(), curve.indicator) > 0)
    return cut;
  cut.add(curve.indicator, curve.off == 0 ? -raise : raise);
  if (curve.off == 0) cut.upper -= raise;
  return cut;
}

std::optional<Cut> curve_cut(const CurveTerm& curve, const Milp& milp, double s, double height, double on) {
  constexpr double kNoPoint = std::numeric_limits<double>::quiet_NaN();
  if (const std::optional<Line> line = curve.on_lattice ? chord(curve, milp, s) : std::nullopt)
    return cut_from(curve, *line, kNoPoint);
  if (curve.indicator >= 0) {
    const double touching =
        on > 1e-6 ? curve.domain.clamp(curve.when_off.lo + (s - curve.when_off.lo) / on) : s;
    if (const Line line = tangent(curve, touching); line.usable(kSteep))
      return cut_from(curve, line, touching);
  }
  const std::optional<Line> line = line_against(curve, s, height);
  return line ? std::optional(cut_from(curve, *line, kNoPoint)) : std::nullopt;
}

Tape tape_of(const Problem& problem, const LiftedProblem& lifted) {
  std::vector<int> variables;
  std::vector<NodeId> roots;
  variables.reserve(problem.unknowns.size());
  roots.reserve(lifted.epigraphs.size());
  for (const Unknown& unknown : problem.unknowns) variables.push_back(unknown.index);
  for (const Epigraph& epigraph : lifted.epigraphs) roots.push_back(epigraph.formula);
  return {lifted.graph, variables, roots};
}

}  // namespace

CutGenerator::CutGenerator(const Problem& problem, const LiftedProblem& lifted)
    : lifted_(lifted), tape_(tape_of(problem, lifted)), evaluator_(tape_), at_(lifted.box.size()) {
  for (const Epigraph& term : lifted.general)
    functions_.push_back(tape_.function(tape_.slot_of(term.formula)));
  // Off centre, since norms have their kinks at round and symmetric points.
  for (const Interval side : lifted.box) {
    const double offset = 0.1 * std::min(side.width(), 1.0) * std::fmod(0.618 * (anchor_.size() + 1.0), 1);
    anchor_.push_back(side.clamp(inner_point(side) + offset));
  }
}

void CutGenerator::move_into_box(std::span<const double> point) {
  for (std::size_t k = 0; k < at_.size(); ++k) at_[k] = lifted_.box[k].clamp(point[k]);
  evaluator_.move_to(at_);
}

void CutGenerator::complete(std::span<double> point) {
  move_into_box(point);
  for (const Epigraph& epigraph : lifted_.epigraphs) {
    const double value = epigraph.factor * evaluator_.value(tape_.slot_of(epigraph.formula));
    point[epigraph.column] = std::isfinite(value) ? value : 0;
  }
}

void CutGenerator::initial(std::vector<Linearisation>& cuts) {
  for (int term = 0; term < static_cast<int>(lifted_.curves.size()); ++term) {
    const CurveTerm& curve = lifted_.curves[term];
    const double middle = inner_point(curve.domain);
    const double reach = curve.domain.width() < 1e3 ? curve.domain.width() / 4 : 1;
    for (const double s : {middle - reach, middle + reach}) {
      if (!tangent(curve, curve.domain.clamp(s)).usable(kSteep)) continue;
      if (std::optional<Cut> cut = curve_cut(curve, lifted_.milp, curve.domain.clamp(s), 0, 1))
        cuts.push_back({std::move(*cut), term});
    }
  }
  if (!functions_.empty()) move_into_box(anchor_);
  for (int index = 0; index < static_cast<int>(functions_.size()); ++index) {
    if (std::optional<Cut> cut = general_tangent(index, kSteep)) {
      cuts.push_back({std::move(*cut), static_cast<int>(lifted_.curves.size()) + index});
    }
  }
}

void CutGenerator::separate(std::span<const double> point, Slack slack, std::vector<Linearisation>& cuts) {
  for (int term = 0; term < static_cast<int>(lifted_.curves.size()); ++term) {
    const CurveTerm& curve = lifted_.curves[term];
    const double s = curve.domain.clamp(curve.argument.at(point));
    const double height = point[curve.column];
    const double allowed = slack.absolute + slack.relative * std::abs(height);
    const double on = curve.indicator < 0 ? 1 : std::abs(point[curve.indicator] - curve.off);
    if (!curve.on_lattice && (on == 0 || on == 1) && value_of(curve, s) - height <= allowed) continue;
    std::optional<Cut> cut = curve_cut(curve, lifted_.milp, s, height, on);
    if (cut && excess(*cut, point) > allowed) cuts.push_back({std::move(*cut), term});
  }
  if (!functions_.empty()) move_into_box(point);
  for (int index = 0; index < static_cast<int>(functions_.size()); ++index)
    separate_general(index, point, slack, cuts);
}

// At the evaluator's point. A zero factor hides an infinite slope, as at the corner of sqrt(x * y), so no
// tangent is taken where an operation has one.
std::optional<Cut> CutGenerator::general_tangent(int index, double steepest) {
  const Epigraph& term = lifted_.general[index];
  const TapeFunction& function = functions_[index];
  for (const int slot : function.operations) {
    const Node& node = tape_[slot];
    if (!std::isfinite(evaluator_.value(slot)) ||
        (node.op == Op::power && node.value < 1 && evaluator_.value(node.a) == 0)) {
      return std::nullopt;
    }
  }
  const double value = term.factor * evaluator_.value(function.slot);
  const std::span<const double> gradient = evaluator_.gradient(function);
  Cut cut{.upper = -value};
  double size = std::abs(value);
  for (const int variable : function.variables) {
    const double slope = term.factor * gradient[variable];
    if (!(std::abs(slope) <= steepest)) return std::nullopt;
    cut.add(variable, slope);
    cut.upper += slope * at_[variable];
    size += std::abs(slope * at_[variable]);
  }
  cut.upper += kRounding * size * static_cast<double>(function.operations.size());
  cut.add(term.column, -1);
  return cut;
}

void CutGenerator::separate_general(int index, std::span<const double> point, Slack slack,
                                    std::vector<Linearisation>& cuts) {
  const Epigraph& term = lifted_.general[index];
  const double height = point[term.column];
  const double allowed = slack.absolute + slack.relative * std::abs(height);
  if (term.factor * evaluator_.value(functions_[index].slot) - height <= allowed) return;
  std::optional<Cut> cut = general_tangent(index, kSteep);
  if (!cut) {
    const std::vector<double> target = at_;
    for (int step = 0; step < kApproachSteps; ++step) {
      const double distance = std::ldexp(1.0, -step);
      for (const int k : functions_[index].variables)
        at_[k] = target[k] + distance * (anchor_[k] - target[k]);
      evaluator_.move_to(at_);
      if (std::optional<Cut> nearer = general_tangent(index, kSteepestTangent)) cut = std::move(nearer);
      if (cut && excess(*cut, point) > std::max(2 * allowed, 0.1 * std::abs(height) + 1e-7)) break;
    }
    move_into_box(target);
  }
  if (cut && excess(*cut, point) > allowed)
    cuts.push_back({std::move(*cut), static_cast<int>(lifted_.curves.size()) + index});
}

std::vector<QuadraticCost> CutGenerator::curvature(std::span<const double> point,
                                                   std::span<const double> weights) {
  std::vector<QuadraticCost> terms;
  for (std::size_t term = 0; term < lifted_.curves.size(); ++term) {
    const CurveTerm& curve = lifted_.curves[term];
    const LinearForm& form = curve.argument;
    const double s = curve.domain.clamp(form.at(point));
    const double bend = weights[term] * curve.factor *
                        second_derivative(curve.op, s, apply_op(curve.op, s, curve.exponent), curve.exponent);
    if (!(bend > 1e-9 && bend < kSteepestTangent)) continue;
    for (std::size_t i = 0; i < form.columns.size(); ++i) {
      for (std::size_t j = i; j < form.columns.size(); ++j) {
        terms.push_back(
            {form.columns[i], form.columns[j], (i == j ? 0.5 : 1) * bend * form.values[i] * form.values[j]});
      }
    }
  }
  if (!functions_.empty()) move_into_box(point);
  for (std::size_t index = 0; index < functions_.size(); ++index) {
    const double weight = weights[lifted_.curves.size() + index] * lifted_.general[index].factor;
    if (weight == 0 || !general_tangent(index, kSteep)) continue;
    for (const int first : functions_[index].variables) {
      const std::span<const double> column = evaluator_.hessian_column(functions_[index], first);
      for (const int second : functions_[index].variables) {
        if (second >= first)
          terms.push_back({first, second, (first == second ? 0.5 : 1) * weight * column[second]});
      }
    }
  }
  return terms;
}

}  // namespace stackel
