#include "methods/hybrid/recourse.h"

#include "model/algebra.h"
#include "stackel/error.h"
#include "subsolvers/nlp/active_set.h"
#include "subsolvers/nlp/slsqp.h"

namespace stackel {
namespace {

/// More room than this in every limit is of no further use.
constexpr double kAmpleRoom = 1e3;
constexpr std::int64_t kMostNodes = 20000;

/// The least largest excess. Bounds that are among the excesses are widened, so that a scenario which needs
/// them broken has a violation that can be measured and climbed.
Problem least_excess_problem(Graph& graph, const Requirement& requirement) {
  Problem problem{.graph = &graph, .unknowns = requirement.recourse, .rows = requirement.equalities};
  const auto is_excess = [&](NodeId formula) {
    return std::find(requirement.excesses.begin(), requirement.excesses.end(), formula) !=
           requirement.excesses.end();
  };
  for (Unknown& unknown : problem.unknowns) {
    const NodeId variable = graph.variable(unknown.index);
    const double reach = 0.25 * (unknown.upper - unknown.lower);
    if (unknown.integer || !std::isfinite(reach)) continue;
    // A bound does not cross zero, where formulas tend to have their poles.
    const double below = unknown.lower >= 0 ? std::min(reach, 0.5 * unknown.lower) : reach;
    const double above = unknown.upper <= 0 ? std::min(reach, -0.5 * unknown.upper) : reach;
    if (is_excess(graph.affine(-1, variable, unknown.lower))) unknown.lower -= below;
    if (is_excess(graph.affine(1, variable, -unknown.upper))) unknown.upper += above;
  }
  problem.unknowns.push_back({graph.variable_count(), -kAmpleRoom, kInfinity});
  problem.objective = graph.new_variable();
  for (const NodeId excess : requirement.excesses)
    problem.rows.push_back({graph.subtract(excess, problem.objective), -kInfinity, 0});
  return problem;
}

Problem least_residual_problem(Graph& graph, const Requirement& requirement) {
  std::vector<Term> squares;
  squares.reserve(requirement.equalities.size());
  for (const Row& row : requirement.equalities) {
    const NodeId residual = graph.affine(1, row.body, -row.lower);
    if (!graph.is_constant(residual)) squares.push_back({graph.power(residual, 2), 1});
  }
  return {.graph = &graph, .unknowns = requirement.recourse, .objective = graph.sum(squares)};
}

Problem limits_problem(const Graph& graph, const Requirement& requirement) {
  Problem problem{.graph = &graph, .unknowns = requirement.recourse};
  for (const NodeId excess : requirement.excesses) problem.rows.push_back({excess, -kInfinity, 0});
  problem.rows.insert(problem.rows.end(), requirement.equalities.begin(), requirement.equalities.end());
  return problem;
}

Problem central_problem(Graph& graph, const Requirement& requirement) {
  Problem problem = limits_problem(graph, requirement);
  std::vector<Term> barrier;
  for (const NodeId excess : requirement.excesses) {
    if (!graph.is_constant(excess)) barrier.push_back({graph.unary(Op::log, graph.affine(-1, excess)), -1});
  }
  // A limit that no continuous recourse can move has no say in where the centre is.
  std::erase_if(barrier, [&](const Term& term) {
    const std::vector<int> used = variables_of(graph, term.node);
    return std::none_of(
        requirement.recourse.begin(), requirement.recourse.end(), [&](const Unknown& unknown) {
          return !unknown.integer && std::binary_search(used.begin(), used.end(), unknown.index);
        });
  });
  problem.objective = graph.sum(barrier);
  return problem;
}

/// One step of a dense local solver would outlast a time limit.
bool is_too_large(const LocalProblem& local) { return local.free_variables().size() > 2 * kLargestDenseNlp; }

}  // namespace

Recourse::Recourse(const ModelData& model, Graph& graph, const Requirement& requirement, Budget& budget)
    : model_(model),
      graph_(graph),
      requirement_(requirement),
      budget_(budget),
      least_excess_(model, least_excess_problem(graph, requirement)),
      least_residual_(model, least_residual_problem(graph, requirement)),
      central_(model, central_problem(graph, requirement)),
      limits_(model, limits_problem(graph, requirement)),
      has_integers_(std::any_of(requirement.recourse.begin(), requirement.recourse.end(),
                                [](const Unknown& unknown) { return unknown.integer; })) {}

double Recourse::improve(std::vector<double>& point) {
  std::vector<double> own = least_excess_.gather(point);
  const std::vector<Interval> box = least_excess_.box_at(own);
  if (has_integers_) {
    const Query query{.abs_gap = 1e-9, .rel_gap = 0.01, .feas_tol = 1e-10, .node_limit = 200};
    const Outcome outcome = least_excess_.solve(box, query, budget_);
    if (outcome.has_point()) least_excess_.scatter(outcome.point, point);
    return outcome.objective;
  }
  const int last = least_excess_.own_count() - 1;
  for (int k = 0; k < last; ++k) own[k] = box[k].clamp(own[k]);
  const LocalProblem& local = least_excess_.local(box, own);
  if (is_too_large(local)) return kInfinity;
  const auto largest_excess = [&] {
    own[last] = 0;
    local.evaluator.move_to(own);
    double largest = -kAmpleRoom;
    for (std::size_t i = requirement_.equalities.size(); i < local.rows.size(); ++i) {
      const double excess = local.evaluator.value(local.rows[i]->slot());
      largest = std::isfinite(excess) ? std::max(largest, excess) : kInfinity;
    }
    return largest;
  };
  const LocalProblem equalities{local.evaluator, local.objective,
                                local.rows.first(requirement_.equalities.size()), local.box};
  project(equalities, own);
  own[last] = std::min(largest_excess(), 1e9);
  slsqp(local, own, budget_, 60);
  if (project(equalities, own) > 1e-9) return kInfinity;
  least_excess_.scatter(own, point);
  return largest_excess();
}

std::vector<double> Recourse::sensitivities(const std::vector<double>& point) {
  std::vector<double> own = least_excess_.gather(point);
  const LocalProblem& local = least_excess_.local(least_excess_.box_at(own), own);
  local.evaluator.move_to(own);
  double& largest = own[least_excess_.own_count() - 1] = -kAmpleRoom;
  for (std::size_t i = requirement_.equalities.size(); i < local.rows.size(); ++i) {
    largest = std::max(largest, local.evaluator.value(local.rows[i]->slot()));
  }
  const ActiveSet active(local, own);
  std::vector<double> rates(point.size());
  for (int p = least_excess_.own_count(); p < least_excess_.size(); ++p) {
    rates[least_excess_.variable(p)] =
        local.jacobian(active.rows(), {&p, 1}).transposed().times(active.multipliers())[0];
  }
  return rates;
}

std::vector<double> Recourse::approach(std::vector<double>& point) {
  std::vector<double> own = least_residual_.gather(point);
  const std::vector<Interval> box = least_residual_.box_at(own);
  if (has_integers_ || is_empty(box)) return {};
  // Where the equalities are singular the squares can have a saddle, which a start at random misses.
  for (int k = 0; k < least_residual_.own_count(); ++k)
    own[k] = box[k].clamp(own[k] + 1e-2 * std::sin(1 + k) * std::min(box[k].width(), 1 + std::abs(own[k])));
  least_residual_.polish(box, own, budget_);
  least_residual_.scatter(own, point);
  std::vector<double> residuals;
  residuals.reserve(requirement_.equalities.size());
  for (const Row& row : requirement_.equalities)
    residuals.push_back(value_at(graph_, row.body, point) - row.lower);
  const Interval squares = least_residual_.value(own);
  return squares.empty() || squares.lo <= 1e-20 ? std::vector<double>() : residuals;
}

std::vector<double> Recourse::residual_sensitivities(const std::vector<double>& point) {
  const std::vector<double> own = least_residual_.gather(point);
  const LocalProblem& local = least_residual_.local(least_residual_.box_at(own), own);
  local.evaluator.move_to(own);
  std::vector<double> rates(point.size());
  for (int p = least_residual_.own_count(); p < least_residual_.size(); ++p)
    local.write_gradient(local.objective, {&p, 1}, &rates[least_residual_.variable(p)]);
  return rates;
}

Recourse::Verdict Recourse::find(std::vector<double>& point, double doubt, double tolerance, double& excess) {
  std::vector<Interval> box = least_excess_.box_at(least_excess_.gather(point));
  for (int p = least_excess_.own_count(); p < least_excess_.size(); ++p) {
    if (least_excess_.is_integer(p) ||
        model_.variables[least_excess_.variable(p)].block != requirement_.forall)
      continue;
    const double radius = doubt * box[p].magnitude();
    box[p] = {box[p].lo - radius, box[p].hi + radius};
  }
  const Query query{
      .abs_gap = 0.1 * tolerance, .feas_tol = 1e-10, .cutoff = tolerance, .node_limit = kMostNodes};
  const Outcome outcome = least_excess_.solve(box, query, budget_, {.cutoff_share = 0.3});
  if (!outcome.has_point()) return outcome.status == Status::infeasible ? Verdict::none : Verdict::undecided;
  least_excess_.scatter(outcome.point, point);
  excess = outcome.objective;
  return Verdict::found;
}

bool Recourse::centre(std::vector<double>& point, bool from_afar) {
  std::vector<double> own = central_.gather(point);
  const std::vector<Interval> box = central_.box_at(own);
  for (int k = 0; k < central_.own_count(); ++k) own[k] = box[k].clamp(own[k]);
  const LocalProblem& local = central_.local(box, own);
  if (is_too_large(local)) return false;
  project({local.evaluator, local.objective, local.rows.last(requirement_.equalities.size()), local.box},
          own);
  if (central_.value(own).empty() || central_.violation(own) > 1e-10) return false;
  // Only the room matters, not the exact centre.
  std::vector<double> trial = own;
  if (from_afar) slsqp(local, trial, budget_, 20);
  ActiveSet(local, trial).refine(budget_, 2);
  project(local, trial);
  const Interval value = central_.value(trial);
  if (!value.empty() && value.hi < central_.value(own).hi && central_.violation(trial) <= 1e-10)
    own = std::move(trial);
  central_.scatter(own, point);
  return true;
}

Response Recourse::rule(const std::vector<double>& point, Tracking tracking) {
  std::vector<double> own = central_.gather(point);
  const std::vector<Interval> box = central_.box_at(own);
  for (int k = 0; k < central_.own_count(); ++k) own[k] = box[k].clamp(own[k]);
  Response response = make_response(central_, box, own, tracking);
  // The optimum keeps a variable on a bound that it is close to, but the equalities may have to move it.
  if (tracking == Tracking::optimum && response.held_rows.size() < requirement_.equalities.size())
    return make_response(central_, box, std::move(own), Tracking::equalities);
  return response;
}

void Recourse::predict(const Response& rule, std::vector<double>& point) const {
  for (int k = 0; k < central_.own_count(); ++k) {
    double value = rule.offset[k];
    for (int p = 0; p < rule.slope.columns(); ++p)
      value += rule.slope(k, p) * point[central_.variable(central_.own_count() + p)];
    point[central_.variable(k)] = value;
  }
}

double Recourse::ceiling_under_conditions(const Path& path, NodeId excess, const std::vector<Interval>& box,
                                          double tolerance) {
  Graph graph = graph_;
  Problem problem{.graph = &graph, .rows = requirement_.conditions};
  for (int k = 0; k < static_cast<int>(box.size()); ++k)
    problem.unknowns.push_back({k, box[k].lo, box[k].hi, model_.variables[k].integer});
  std::unordered_map<NodeId, NodeId> formulas = path_formulas(graph, central_, path.response());
  for (const int k : path.response().dependents) {
    problem.unknowns.push_back({graph.variable_count(), path.error()[k].lo, path.error()[k].hi});
    NodeId& formula = formulas[graph.variable(central_.variable(k))];
    formula = graph.add(formula, graph.new_variable());
  }
  try {
    problem.objective = graph.affine(-1, substitute(graph, {&excess, 1}, formulas)[0]);
  } catch (const InputError&) {  // a constant overflows, or is within rounding of a pole
    return kInfinity;
  }
  const Query query{.cutoff = -tolerance, .good_enough = -tolerance, .node_limit = 30};
  return -Spatial(problem).solve(query, budget_).bound;
}

Recourse::Proof Recourse::prove(const Response& rule, const std::vector<Interval>& box, double tolerance) {
  Proof proof{.blame = std::vector<double>(box.size())};
  const std::optional<Path> path = Path::prove(limits_, rule, central_.gather(box));
  if (!path) {
    for (int p = central_.own_count(); p < central_.size(); ++p) {
      double& swing = proof.blame[central_.variable(p)];
      for (int k = 0; k < central_.own_count(); ++k) {
        const double scale = std::min(central_.compiled().box[k].width(), 1 + std::abs(rule.anchor[k]));
        if (scale > 0)
          swing +=
              std::abs(rule.slope(k, p - central_.own_count())) * box[central_.variable(p)].width() / scale;
      }
    }
    return proof;
  }
  double ceiling = -kInfinity;
  const auto account = [&](NodeId body, Interval range, Interval allowed, double rounding) {
    double worst = -kInfinity;
    for (const double sign : {1.0, -1.0}) {
      const double limit = sign > 0 ? allowed.hi : -allowed.lo;
      double excess = (sign > 0 ? range.hi : -range.lo) - limit;
      if (excess > tolerance && ceiling <= tolerance && !requirement_.conditions.empty()) {
        excess =
            std::min(excess, rounding + ceiling_under_conditions(*path, graph_.affine(sign, body, -limit),
                                                                 box, 0.9 * tolerance));
      }
      if (limit < kInfinity) worst = std::max(worst, excess);
    }
    const bool is_worst = worst > ceiling;
    ceiling = std::max(ceiling, worst);
    return is_worst;
  };
  const auto blame = [&](auto rate_of) {
    for (int p = central_.own_count(); p < central_.size(); ++p) {
      proof.blame[central_.variable(p)] = rate_of(p) * box[central_.variable(p)].width();
    }
  };

  const std::vector<TapeRow>& rows = limits_.compiled().rows;
  for (int i = 0; i < static_cast<int>(rows.size()); ++i) {
    if (path->holds(i)) continue;
    const std::optional<Path::Course> course = path->course(rows[i].function);
    if (!course) return {.blame = std::vector<double>(box.size())};
    if (account(central_.problem().rows[i].body, course->range, rows[i].range, course->rounding)) {
      blame([&](int p) { return course->slopes[p].magnitude() + course->slopes[p].width(); });
    }
  }
  for (int k = 0; k < central_.own_count(); ++k) {
    if (account(graph_.variable(central_.variable(k)), path->box()[k], central_.compiled().box[k], 0)) {
      blame([&](int p) { return std::abs(rule.slope(k, p - central_.own_count())); });
    }
  }
  proof.ceiling = ceiling;
  return proof;
}

}  // namespace stackel
