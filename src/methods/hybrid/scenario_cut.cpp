#include "methods/hybrid/scenario_cut.h"

#include "lower_level/parametric/escapes.h"
#include "methods/hybrid/shared_squares.h"
#include "methods/hybrid/slopes.h"
#include "model/algebra.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// The share of its violation that a scenario must keep when it is moved inside its conditions.
constexpr double kKeptViolation = 0.7;
constexpr int kMostShrinks = 24;
constexpr double kBinding = 1e-9;

bool is_in_conditions(const LowerLevel& level, int position) {
  return std::ranges::any_of(level.compiled().rows, [position](const TapeRow& row) {
    return std::ranges::binary_search(row.function.variables, position);
  });
}

/// The parameters that the conditions use.
std::vector<int> steering_parameters(const LowerLevel& level) {
  std::vector<int> parameters;
  for (int p = level.own_count(); p < level.size(); ++p) {
    if (is_in_conditions(level, p)) parameters.push_back(p);
  }
  return parameters;
}

/// A scenario on the edge of its conditions would cut off nothing: the slightest change of design would
/// disown it. It goes as deep as it can while it keeps most of a violation of at most `most`.
std::vector<double> move_inside(Adversary& adversary, const Finding& finding, double most) {
  if (finding.violation <= 0) return finding.point;
  const auto at_depth = [&](double depth) {
    std::vector<double> point = finding.point;
    if (!adversary.admit(point, depth)) return Finding{};
    const double violation = adversary.assess(point).violation;
    const bool is_kept = violation >= kKeptViolation * std::min(finding.violation, most);
    return is_kept ? Finding{std::move(point), violation} : Finding{};
  };
  double depth = 1;
  Finding inside = at_depth(depth);
  while (inside.point.empty() && depth > 3e-10) inside = at_depth(depth /= 3);
  // In large units the first steps are lost in rounding, and are taken in strides.
  for (double stride = 3; depth >= 1 && depth < 1e30;) {
    Finding deeper = at_depth(depth *= stride);
    if (deeper.point.empty()) break;
    const bool has_moved = deeper.violation < (1 - 1e-9) * inside.violation;
    stride = has_moved ? 3 : 1e3;
    if (has_moved) inside = std::move(deeper);
  }
  return inside.point.empty() ? finding.point : inside.point;
}

/// A variable along which the scenario can go on for ever, as no condition has it, while the excess rises at
/// a rate that is bounded away from zero for every design. Then no design is feasible. -1 if there is none.
int endless_variable(LowerLevel& level, std::span<const double> own, const std::vector<Interval>& designs) {
  const TapeFunction& room = level.compiled().objective;
  for (const int k : room.variables) {
    if (k >= level.own_count() || level.compiled().box[k].bounded() || is_in_conditions(level, k)) continue;
    for (const Interval ray : {Interval{own[k], kInfinity}, Interval{-kInfinity, own[k]}}) {
      if (!ray.within(level.compiled().box[k])) continue;
      std::vector<Interval> box = level.gather(designs);
      std::ranges::transform(own.first(level.own_count()), box.begin(), Interval::point);
      box[k] = ray;
      level.intervals().move_to(box);
      if (!level.intervals().is_defined(room.slot)) continue;
      const Interval rate = level.intervals().gradient(room)[k];
      if (!rate.empty() && (ray.hi == kInfinity ? rate.hi < 0 : rate.lo > 0)) return level.variable(k);
    }
  }
  return -1;
}

class Builder {
 public:
  Builder(Graph& graph, Adversary& adversary, const Finding& finding, const Margins& margins)
      : graph_(graph),
        adversary_(adversary),
        level_(adversary.scenarios()),
        finding_(finding),
        margins_(margins) {}

  ScenarioCut build(const std::vector<Interval>& designs, bool may_slide = true) {
    designs_ = designs;
    const std::vector<double> own = level_.gather(finding_.point);
    Response response{.slope = Matrix(level_.own_count(), level_.size() - level_.own_count())};
    response.move_anchor(own);
    const std::vector<int> steering = steering_parameters(level_);
    if (steering.empty()) {
      if (level_.violation(own) > 0) return {.cases = {{}}};  // admissible only within a tolerance
      formulas_ = path_formulas(graph_, level_, response);
      add_requirement(own);
      cut_.endless = endless_variable(level_, own, designs);
      if (cut_.endless >= 0) cut_.cases[0].rows.push_back({Graph::kOne, -kInfinity, 0});
      return std::move(cut_);
    }

    const std::vector<double> inside = level_.gather(
        move_inside(adversary_, finding_, 1e3 * margins_.weight(adversary_.requirement().excesses)));
    if (level_.has_equalities()) {
      response = make_response(level_, level_.box_at(inside), inside, Tracking::equalities);
    } else {
      if (!adversary_.requirement().has_recourse()) {
        response.slope =
            tidied(may_slide ? make_response(level_, level_.box_at(own), own, Tracking::optimum).slope
                             : shifts_of_the_set(level_, inside));
      }
      response.move_anchor(inside);
    }
    if (!follow(response, designs, steering)) return {.cases = {{}}};
    return std::move(cut_);
  }

  std::optional<ScenarioCut> build_following(const std::vector<Interval>& designs) {
    const std::vector<double> own = level_.gather(finding_.point);
    const Response response = make_response(level_, level_.box_at(own), own, Tracking::optimum);
    if (response.is_constant() || !follow(response, designs, {})) return std::nullopt;
    return std::move(cut_);
  }

  ScenarioCut build_on_ridge(const Matrix& slopes) {
    for (int k = 0; k < level_.own_count(); ++k) {
      std::vector<Term> terms = {{Graph::kOne, finding_.point[level_.variable(k)]}};
      for (int j = 0; j < slopes.columns(); ++j) {
        if (slopes(k, j) == 0) continue;
        terms.push_back({graph_.variable(j), slopes(k, j)});
        terms.push_back({Graph::kOne, -slopes(k, j) * finding_.point[j]});
      }
      formulas_[graph_.variable(level_.variable(k))] = clamped(graph_.sum(terms), level_.compiled().box[k]);
    }
    add_requirement(level_.gather(finding_.point));
    return std::move(cut_);
  }

 private:
  NodeId clamped(NodeId formula, Interval range) {
    if (range.lo > -kInfinity) formula = graph_.binary(Op::max, formula, graph_.constant(range.lo));
    return range.hi < kInfinity ? graph_.binary(Op::min, formula, graph_.constant(range.hi)) : formula;
  }

  NodeId new_copy(Interval range, bool integer, double start) {
    cut_.copies.push_back({graph_.variable_count(), range.lo, range.hi, integer});
    cut_.start.push_back(range.clamp(start));
    return graph_.new_variable();
  }

  NodeId in_scenario(NodeId formula) {
    try {
      return substitute(graph_, {&formula, 1}, formulas_)[0];
    } catch (const InputError&) {
      // A constant is undefined, or merely overflows. Intervals can tell which, so the values become
      // unknowns.
      for (int k = 0; k < level_.own_count(); ++k) {
        NodeId& value = formulas_[graph_.variable(level_.variable(k))];
        if (graph_.is_constant(value)) value = new_copy(Interval::point(graph_[value].value), false, 0);
      }
      return substitute(graph_, {&formula, 1}, formulas_)[0];
    }
  }

  void add_requirement(std::span<const double> anchor) {
    const Requirement& requirement = adversary_.requirement();
    const double doubt = adversary_.doubt_about(anchor);
    for (int k = 0; k < level_.own_count(); ++k) {
      const double radius = level_.is_integer(k) ? 0 : doubt * std::abs(anchor[k]);
      NodeId& value = formulas_[graph_.variable(level_.variable(k))];
      if (radius > 0) value = graph_.add(value, new_copy({-radius, radius}, false, 0));
    }
    for (const Unknown& unknown : requirement.recourse) {
      formulas_[graph_.variable(unknown.index)] =
          new_copy({unknown.lower, unknown.upper}, unknown.integer, finding_.point[unknown.index]);
    }
    cut_.cases.insert(cut_.cases.begin(), requirement_rows());
  }

  // An equality has no room to spare. But where the design could not meet the equalities, a margin shifts
  // them further the way that it fell short, which moves the design off the edge of those that can.
  Alternative requirement_rows() {
    const Requirement& requirement = adversary_.requirement();
    Alternative holds = {held_};
    for (const NodeId excess : requirement.excesses) {
      const NodeId body = share_squares(graph_, merge_squares(graph_, in_scenario(excess)), designs_);
      holds.rows.push_back({plus(body, margins_.on(excess)), -kInfinity, kRoundingAllowance});
    }
    for (std::size_t i = 0; i < requirement.equalities.size(); ++i) {
      const Row& row = requirement.equalities[i];
      const double shift = finding_.residuals.empty() ? 0 : finding_.residuals[i] / finding_.shortfall();
      holds.rows.push_back({plus(in_scenario(row.body), margins_.on(row.body, shift)), row.lower, row.upper});
    }
    return holds;
  }

  NodeId plus(NodeId formula, Term term) { return graph_.sum(std::array{Term{formula, 1}, term}); }

  void add_escape(const Escape& escape) {
    const NodeId body = graph_.affine(escape.sign, in_scenario(escape.body));
    Alternative broken = {held_};
    if (escape.exact && takes_whole_values(graph_, level_, body)) {
      broken.rows.push_back({body, std::floor(escape.limit) + 1, kInfinity});
    } else {
      broken.rows.push_back(
          {plus(body, margins_.on(escape.body, -1)), escape.limit - kRoundingAllowance, kInfinity});
    }
    cut_.cases.push_back(std::move(broken));
  }

  /// A condition that binds at an integer design would let that very design escape. The cut is then confined
  /// to a box where the condition holds.
  bool needs_exits(const Response& response, const std::vector<Escape>& escapes,
                   const std::vector<int>& steering) {
    const auto is_integer = [&](int p) { return level_.is_integer(p); };
    if (steering.empty() || !std::all_of(steering.begin(), steering.end(), is_integer)) return false;
    std::vector<double> point = finding_.point;
    level_.scatter(response.anchor, point);
    const std::unordered_map<NodeId, NodeId> path = path_formulas(graph_, level_, response);
    return std::any_of(escapes.begin(), escapes.end(), [&](const Escape& escape) {
      if (escape.sign * value_at(graph_, escape.body, point) <
          escape.limit - kBinding * (1 + std::abs(escape.limit)))
        return false;
      return !escape.exact ||
             !takes_whole_values(graph_, level_, substitute(graph_, {&escape.body, 1}, path)[0]);
    });
  }

  /// Uses the response on the largest box of designs around this one where it can be proved.
  bool follow(const Response& response, const std::vector<Interval>& designs,
              const std::vector<int>& steering) {
    const std::vector<Interval> whole = level_.gather(designs);
    std::vector<Interval> box = whole;
    std::copy_n(level_.compiled().box.begin(), level_.own_count(), box.begin());
    for (int shrinks = 0; shrinks < kMostShrinks; ++shrinks) {
      const std::optional<Path> path = Path::prove(level_, response, box);
      const std::optional<std::vector<Escape>> escapes =
          path ? find_escapes(level_, *path, box) : std::nullopt;
      if (path && escapes && !needs_exits(response, *escapes, steering)) {
        add_path(*path, *escapes);
        for (const int p : steering) add_exits(p, box[p], whole[p]);
        return true;
      }
      for (const int p : steering) {
        const double centre = response.anchor[p];
        const double radius =
            0.5 * std::min(std::max(box[p].hi - centre, centre - box[p].lo), 1e3 * (1 + std::abs(centre)));
        const double reach = level_.is_integer(p) ? std::floor(radius) : radius;
        box[p] = intersect(box[p], {centre - reach, centre + reach});
      }
    }
    return false;
  }

  void add_path(const Path& path, const std::vector<Escape>& escapes) {
    const Response& response = path.response();
    formulas_ = path_formulas(graph_, level_, response);
    for (const int k : response.dependents)
      formulas_[graph_.variable(level_.variable(k))] = new_copy(path.box()[k], false, response.anchor[k]);
    for (std::size_t i = 0; i < response.held_rows.size(); ++i) {
      held_.push_back({in_scenario(level_.problem().rows[response.held_rows[i]].body), response.targets[i],
                       response.targets[i]});
    }
    for (const Escape& escape : escapes) add_escape(escape);
    add_requirement(response.anchor);
  }

  void add_exits(int parameter, Interval proved, Interval whole) {
    const NodeId variable = graph_.variable(level_.variable(parameter));
    const double step = level_.is_integer(parameter) ? 1 : 0;
    if (proved.lo > whole.lo) cut_.cases.push_back({{{variable, -kInfinity, proved.lo - step}}});
    if (proved.hi < whole.hi) cut_.cases.push_back({{{variable, proved.hi + step, kInfinity}}});
  }

  Graph& graph_;
  Adversary& adversary_;
  LowerLevel& level_;
  const Finding& finding_;
  const Margins& margins_;
  std::span<const Interval> designs_;
  std::unordered_map<NodeId, NodeId> formulas_;
  std::vector<Row> held_;
  ScenarioCut cut_;
};

}  // namespace

void ScenarioCut::add_to(Problem& problem, std::vector<double>& start_point) const {
  problem.unknowns.insert(problem.unknowns.end(), copies.begin(), copies.end());
  start_point.insert(start_point.end(), start.begin(), start.end());
  add_cut(problem, cases);
}

void ScenarioCut::share_with(Problem& problem, std::vector<double>& start_point) const {
  if (shared.empty() || std::ranges::count(problem.unknowns, shared[0].index, &Unknown::index) > 0) return;
  problem.unknowns.insert(problem.unknowns.end(), shared.begin(), shared.end());
  start_point.resize(start_point.size() + shared.size());
}

ScenarioCut make_scenario_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                              const std::vector<Interval>& designs, const Margins& margins) {
  return Builder(graph, adversary, finding, margins).build(designs);
}

std::optional<ScenarioCut> make_resting_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                            const std::vector<Interval>& designs, const Margins& margins) {
  const LowerLevel& level = adversary.scenarios();
  const std::vector<int> steering = steering_parameters(level);
  const auto is_bounded = [&](int p) { return designs[level.variable(p)].bounded(); };
  if (adversary.requirement().has_recourse() || level.has_equalities() ||
      std::all_of(steering.begin(), steering.end(), is_bounded))
    return std::nullopt;
  return Builder(graph, adversary, finding, margins).build(designs, false);
}

std::optional<ScenarioCut> make_following_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                              const std::vector<Interval>& designs, const Margins& margins) {
  const Requirement& requirement = adversary.requirement();
  const auto is_design = [&](int variable) {
    return std::none_of(requirement.scenario.begin(), requirement.scenario.end(),
                        [&](const Unknown& u) { return u.index == variable; });
  };
  if (requirement.has_recourse() || !requirement.conditions.empty() ||
      degree(graph, requirement.excesses[0], is_design) <= 1) {
    return std::nullopt;
  }
  return Builder(graph, adversary, finding, margins).build_following(designs);
}

std::optional<ScenarioCut> make_ridge_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                          const Margins& margins) {
  if (!adversary.requirement().conditions.empty()) return std::nullopt;
  const std::optional<Ridge> ridge = adversary.ridge_near(finding);
  if (!ridge) return std::nullopt;
  const Finding on_ridge{ridge->point};
  return Builder(graph, adversary, on_ridge, margins).build_on_ridge(tidied(ridge->slopes));
}

}  // namespace stackel
