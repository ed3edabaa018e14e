#include "methods/hybrid/recourse_adversary.h"

#include <fmt/core.h>

#include <numeric>

#include "methods/hybrid/ridge.h"
#include "single_level/spatial/brancher.h"
#include "stackel/error.h"

namespace stackel {
namespace {

constexpr int kMostClimbingSteps = 8;
constexpr double kBoxesPerVertex = 0.1;

}  // namespace

RecourseAdversary::RecourseAdversary(const ModelData& model, Graph& graph, const Requirement& requirement,
                                     Budget& budget)
    : Adversary(model, graph, requirement, Graph::kZero, budget),
      model_(model),
      graph_(graph),
      recourse_(model, graph, requirement, budget),
      convex_(model, graph, requirement, budget),
      root_(box_of(high_point_problem(model))) {
  for (const Interval range : root_) last_recourse_.push_back(range.empty() ? 0 : range.centre());
}

Finding RecourseAdversary::assess(std::vector<double> point) {
  double excess = recourse_.improve(point);
  if (excess == kInfinity) {
    for (const Unknown& unknown : requirement_.recourse) point[unknown.index] = last_recourse_[unknown.index];
    excess = recourse_.improve(point);
  }
  if (excess < kInfinity) {
    last_recourse_ = point;
    return {std::move(point), excess, false};
  }
  std::vector<double> residuals = recourse_.approach(point);
  if (residuals.empty()) excess = recourse_.improve(point);
  return {std::move(point), excess, false, kInfinity, std::move(residuals)};
}

// Steps toward the corner that the sensitivities point to.
Finding RecourseAdversary::climb_within(Finding from, const std::vector<Interval>& box) {
  for (int step = 0; step < kMostClimbingSteps && !budget_.exhausted(); ++step) {
    if (from.violation == kInfinity && from.residuals.empty()) break;
    const std::vector<double> rates = from.residuals.empty() ? recourse_.sensitivities(from.point)
                                                             : recourse_.residual_sensitivities(from.point);
    bool climbed = false;
    for (double length = 1; length > 0.01 && !climbed; length /= 4) {
      std::vector<double> point = from.point;
      for (const Unknown& unknown : requirement_.scenario) {
        const double end = rates[unknown.index] > 0 ? box[unknown.index].hi : box[unknown.index].lo;
        double& value = point[unknown.index];
        if (std::abs(rates[unknown.index]) < 1e-12 || std::isinf(end)) continue;
        value = length == 1 ? end : value + length * (end - value);
        if (unknown.integer) value = std::round(value);
      }
      if (point == from.point) break;
      if (!admit(point)) continue;
      Finding next = assess(std::move(point));
      climbed = next.violation > from.violation + 1e-3 * std::abs(from.violation) ||
                next.shortfall() > 1.001 * from.shortfall();
      if (climbed) from = std::move(next);
    }
    if (!climbed) break;
  }
  return from;
}

// A violation found by a local solve may only mean that it missed the recourse.
Finding RecourseAdversary::confirm(Finding finding, double tolerance) {
  if (finding.violation <= tolerance) return finding;
  const double doubt = doubt_about(scenarios_.gather(finding.point));
  finding.proved =
      recourse_.find(finding.point, doubt, tolerance, finding.violation) == Recourse::Verdict::none;
  if (finding.violation < kInfinity) finding.residuals.clear();
  return finding;
}

Finding RecourseAdversary::climb(std::vector<double> point) {
  if (!admit(point)) return {};
  return confirm(climb_within(assess(std::move(point)), root_), 1e-9);
}

std::optional<Ridge> RecourseAdversary::ridge_near(const Finding& finding) {
  if (finding.violation == kInfinity) return std::nullopt;
  return find_ridge(model_, requirement_, recourse_, finding.point);
}

// Shrinks the cell to the conditions, and finds an admissible scenario near its centre.
RecourseAdversary::Location RecourseAdversary::locate(Cell& cell, std::vector<double>& point) {
  std::vector<Interval> own = scenarios_.gather(cell.box);
  std::vector<int> wanted(scenarios_.own_count());
  std::iota(wanted.begin(), wanted.end(), 0);
  if (!requirement_.conditions.empty() && !scenarios_.spatial().tighten(own, kInfinity, wanted, budget_))
    return Location::empty;
  std::vector<double> centre = scenarios_.gather(point);
  for (int k = 0; k < scenarios_.own_count(); ++k) {
    if (own[k].empty()) return Location::empty;
    if (!own[k].bounded() && !budget_.exhausted()) {
      throw InputError(fmt::format(
          "'{}' has no {} bound, and none follows from its conditions; a scenario with recourse "
          "needs one",
          model_.variables[scenarios_.variable(k)].name, std::isinf(own[k].lo) ? "lower" : "upper"));
    }
    cell.box[scenarios_.variable(k)] = own[k];
    centre[k] = scenarios_.is_integer(k) ? std::round(own[k].centre()) : own[k].centre();
  }
  if (scenarios_.violation(centre) > 0) {
    Outcome outcome =
        scenarios_.solve(own, {.feas_tol = 1e-11, .node_limit = 20}, budget_, {.start = centre});
    if (!outcome.has_point())
      return outcome.status == Status::infeasible ? Location::empty : Location::unknown;
    centre = std::move(outcome.point);
  }
  scenarios_.scatter(centre, point);
  return Location::found;
}

// Puts a recourse with room to spare into the point, or returns the violation if there is none.
std::optional<Finding> RecourseAdversary::find_recourse(const Cell& cell, std::vector<double>& point,
                                                        double tolerance) {
  if (cell.rule) {
    recourse_.predict(*cell.rule, point);
    // Now and then the choice is made afresh, lest a rule that only just works be followed down for ever.
    if (cell.depth % 6 != 0 && recourse_.centre(point, false)) return std::nullopt;
  }
  Finding finding = confirm(assess(point), tolerance);
  if (finding.violation > tolerance) return finding;
  point = std::move(finding.point);
  recourse_.centre(point, true);
  return std::nullopt;
}

bool RecourseAdversary::divide(const Cell& cell, const std::vector<double>& blame,
                               std::vector<Cell>& cells) const {
  double total = 0;
  for (const Unknown& unknown : requirement_.scenario) total += std::min(blame[unknown.index], 1e100);
  const Unknown* chosen = nullptr;
  double best = 0;
  for (const Unknown& unknown : requirement_.scenario) {
    const Interval range = cell.box[unknown.index];
    if (std::isnan(cutting_point(range, range.centre()))) continue;
    const double share = total > 0 ? std::min(blame[unknown.index], 1e100) / total : 1;
    const double score =
        (share + 0.02) * std::sqrt(range.width() / std::min(root_[unknown.index].width(), 1e9));
    if (score <= best) continue;
    best = score;
    chosen = &unknown;
  }
  if (chosen == nullptr) return false;
  const Interval range = cell.box[chosen->index];
  const double cut = chosen->integer ? std::floor(range.centre()) : range.centre();
  for (const Interval half : {Interval{range.lo, cut}, Interval{chosen->integer ? cut + 1 : cut, range.hi}}) {
    cells.push_back(cell);
    cells.back().box[chosen->index] = half;
    ++cells.back().depth;
  }
  return true;
}

void RecourseAdversary::note(Finding finding, double tolerance, Finding& worst) {
  if (finding.violation > std::max(worst.violation, tolerance) && admit(finding.point))
    worst = std::move(finding);
}

// Climbs to the cell's worst scenario. If that has a recourse, it may serve the milder ones as it is, however
// many variables they have. Returns the ceiling that this proves.
double RecourseAdversary::try_worst(const Cell& cell, const std::vector<double>& point, double tolerance,
                                    Finding& worst) {
  Finding finding = confirm(climb_within(assess(point), cell.box), tolerance);
  if (finding.violation <= tolerance)
    return recourse_.prove(recourse_.rule(finding.point, Tracking::equalities), cell.box, tolerance).ceiling;
  note(std::move(finding), tolerance, worst);
  return kInfinity;
}

CellReport RecourseAdversary::examine(Cell cell, std::vector<double> point, double tolerance, bool climbs) {
  CellReport result;
  const Location location = locate(cell, point);
  if (location == Location::empty) return result;

  Recourse::Proof proof{.blame = std::vector<double>(root_.size())};
  if (location == Location::found) {
    if (std::optional<Finding> violation = find_recourse(cell, point, tolerance)) {
      note(confirm(climb_within(*violation, root_), tolerance), tolerance, result.worst);
      note(std::move(*violation), tolerance, result.worst);
    } else {
      cell.rule = std::make_shared<const Response>(recourse_.rule(point, Tracking::optimum));
      proof = recourse_.prove(*cell.rule, cell.box, tolerance);
      if (proof.ceiling > tolerance && requirement_.equalities.empty()) {
        Recourse::Proof constant =
            recourse_.prove(recourse_.rule(point, Tracking::equalities), cell.box, tolerance);
        if (constant.ceiling < proof.ceiling) proof = std::move(constant);
      }
      if (proof.ceiling > tolerance && climbs)
        proof.ceiling = std::min(proof.ceiling, try_worst(cell, point, tolerance, result.worst));
    }
  }
  cell.ceiling = std::min(cell.ceiling, proof.ceiling);
  if (cell.ceiling <= tolerance || !divide(cell, proof.blame, result.parts)) result.ceiling = cell.ceiling;
  return result;
}

// Nothing if some vertex can be neither served nor proved to fail.
std::optional<Finding> RecourseAdversary::search_vertices(std::vector<std::vector<double>> points,
                                                          double tolerance) {
  double ceiling = -kInfinity;
  for (std::vector<double>& point : points) {
    if (budget_.exhausted()) return std::nullopt;
    ++budget_.counts.subproblems;
    for (const Unknown& unknown : requirement_.recourse) point[unknown.index] = last_recourse_[unknown.index];
    Finding finding = confirm(assess(std::move(point)), tolerance);
    if (!(finding.violation <= tolerance))
      return finding.proved ? std::optional(std::move(finding)) : std::nullopt;
    ceiling = std::max(ceiling, finding.violation);
  }
  return Finding{.ceiling = ceiling};
}

// One rule for the recourse may serve a whole box, so the boxes get about as much work as the vertices would
// take.
Finding RecourseAdversary::search(const std::vector<double>& design, double tolerance, Effort effort) {
  std::vector<std::vector<double>> vertices = convex_.deciding_scenarios(design, tolerance);
  if (vertices.empty()) return search_boxes(design, tolerance, effort);
  const double boxes = std::min(effort.most_boxes, kBoxesPerVertex * static_cast<double>(vertices.size()));
  Finding finding =
      boxes < 1 || budget_.eager() ? Finding() : search_boxes(design, tolerance, {effort.gap, boxes});
  if (finding.ceiling <= tolerance || (finding.proved && finding.violation > tolerance)) return finding;
  std::optional<Finding> decided = search_vertices(std::move(vertices), tolerance);
  return decided ? std::move(*decided) : search_boxes(design, tolerance, effort);
}

}  // namespace stackel
