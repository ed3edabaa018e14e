#include "solve/verify.h"

#include <fmt/core.h>

#include <numeric>

#include "evaluate/interval.h"
#include "model/algebra.h"
#include "model/problem.h"
#include "reformulate/scaling.h"
#include "solve/lower.h"
#include "solve/verify_reply.h"
#include "solve/verify_scenarios.h"
#include "solve/violations.h"
#include "solve/worst_replies.h"
#include "stackel/error.h"
#include "stackel/suggest.h"

namespace stackel {
namespace {

using Verdict = Verification::Verdict;

constexpr std::size_t kMostListedFaults = 20;
/// A violation beyond this share of the tolerance makes a point loose.
constexpr double kLooseShare = 1e-3;
/// Scenarios can be far harder to examine so closely. That may take this long, or as long as the run has.
constexpr double kLeastSecondsForLooseness = 1;

class Verifier {
 public:
  Verifier(const PreparedModel& model, std::span<const double> point, const Options& options, Budget& budget)
      : prepared_(model),
        model_(model.written()),
        scaled_(model.scaled()),
        point_(model.extended(point)),
        scaled_point_(to_scaled(scaled_, point_)),
        options_(options),
        budget_(budget) {}

  /// The replies have a tolerance of their own, so a second look with another `feas_tol` leaves them out.
  Verification run(bool with_replies = true) {
    check_variables();
    check_constraints();
    for (const PairData& pair : scaled_.pairs) check_pair(pair);
    for (const OrderedSetData& set : scaled_.ordered_sets) check_ordered_set(set);
    const double objective = value_at(model_.graph, model_.leader().objective, point_);
    if (std::isfinite(objective)) {
      result_.objective = model_.leader().sign() * objective + 0.0;
    } else {
      fail(fmt::format("The objective '{}' is undefined at the point.", model_.leader().objective_name));
    }
    if (with_replies) {
      for (const int block : model_.blocks_of(BlockKind::follower)) check_follower(block);
    }
    if (model_.problem_class() == ProblemClass::semi_infinite) check_scenarios();
    if (has_pessimists(model_) && result_.verdict != Verdict::infeasible) {
      for (TieFault& fault : tie_faults(prepared_, point_, options_, budget_))
        fail(std::move(fault.sentence), fault.verdict);
    }
    return std::move(result_);
  }

 private:
  void fail(std::string fault, Verdict verdict = Verdict::infeasible) {
    if (result_.verdict != Verdict::infeasible) result_.verdict = verdict;
    if (result_.faults.size() < kMostListedFaults) result_.faults.push_back(std::move(fault));
  }

  void check_variables() {
    for (int index = 0; index < std::ssize(prepared_.original().variables); ++index) {
      if (!is_reported(model_, index)) continue;
      const VariableData& variable = model_.variables[index];
      const double value = point_[index];
      const double excess = Interval{variable.lower, variable.upper}.distance(value);
      result_.violation = std::max(result_.violation, excess);
      if (excess > options_.feas_tol * std::min(1.0, scaled_.variables[index].unit)) {
        fail(fmt::format("{} = {} lies outside its bounds [{}, {}].", variable.name, value, variable.lower,
                         variable.upper));
      } else if (variable.integer && std::abs(value - std::round(value)) > options_.feas_tol) {
        fail(fmt::format("{} = {} is not a whole number.", variable.name, value));
      }
    }
  }

  // Rows are evaluated as written. Their scaled forms say what is small, and what is rounding.
  void check_constraints() {
    const std::vector<int> constraints = point_constraints(model_);
    const std::vector<double> distances = row_distances(model_, constraints, point_);
    for (std::size_t k = 0; k < constraints.size(); ++k) {
      const ConstraintData& row = scaled_.constraints[constraints[k]];
      const double violation = beyond_rounding(scaled_.graph, row, scaled_point_, row.scale * distances[k]);
      result_.violation = std::max(result_.violation, violation / row.scale);
      if (std::isinf(violation)) {
        fail(fmt::format("The constraint '{}' is undefined at the point.", row.name));
      } else if (violation > options_.feas_tol) {
        fail(fmt::format("The constraint '{}' is violated by {:.3g}.", row.name, violation / row.scale));
      }
    }
  }

  // The rows' own sides are checked with the others.
  void check_pair(const PairData& pair) {
    const ConstraintData& bounded = scaled_.constraints[pair.bounded];
    const ConstraintData& price = scaled_.constraints[pair.price];
    const double value = value_at(scaled_.graph, bounded.body, scaled_point_);
    const double rate = value_at(scaled_.graph, price.body, scaled_point_);
    const double distance = rate > 0 ? value - bounded.lower : bounded.upper - value;
    if (!std::isfinite(value + rate) || distance <= 0) return;
    const double slack = beyond_rounding(scaled_.graph, bounded, scaled_point_, distance);
    const double push = std::max(0.0, std::abs(rate) - rounding_at(scaled_.graph, price.body, scaled_point_));
    result_.violation = std::max(result_.violation, std::min(slack / bounded.scale, push / price.scale));
    if (std::min(slack, push) <= options_.feas_tol || std::isinf(slack)) return;
    fail(fmt::format("Neither part of '{}' is at its limit: they are off by {:.3g} and {:.3g}.", bounded.name,
                     slack / bounded.scale, push / price.scale));
  }

  void check_ordered_set(const OrderedSetData& set) {
    const auto is_nonzero = [&](int variable) {
      return std::abs(point_[variable]) > options_.feas_tol * std::min(1.0, scaled_.variables[variable].unit);
    };
    const auto first = std::ranges::find_if(set.variables, is_nonzero);
    if (set.variables.end() - first <= set.width) return;
    const auto other = std::find_if(first + set.width, set.variables.end(), is_nonzero);
    if (other == set.variables.end()) return;
    result_.violation =
        std::max(result_.violation, std::min(std::abs(point_[*first]), std::abs(point_[*other])));
    fail(fmt::format("The special ordered set '{}' does not allow both {}.", set.name,
                     model_.format_values(std::vector{*first, *other}, point_)));
  }

  void check_follower(int block) {
    ReplyCheck check = check_reply(prepared_, block, point_, options_, budget_);
    result_.followers.push_back(std::move(check.follower));
    if (check.verdict != Verdict::feasible) fail(std::move(check.fault), check.verdict);
  }

  void check_scenarios() {
    for (const ScenarioFault& fault : scenario_faults(scaled_, scaled_point_, options_.feas_tol, budget_)) {
      if (fault.point.empty()) {
        fail(fmt::format("'{}' could not be proved to hold in every scenario.", fault.requirement),
             Verdict::undecided);
        continue;
      }
      const std::string amount =
          std::isfinite(fault.violation) ? fmt::format(" by {:.3g}", fault.violation) : "";
      fail(fmt::format("'{}' fails{} in the scenario {}.", fault.requirement, amount,
                       scaled_.format_values(model_.blocks[fault.forall].variables, fault.point)));
    }
  }

  const PreparedModel& prepared_;
  const ModelData& model_;
  const ModelData& scaled_;
  std::vector<double> point_;
  std::vector<double> scaled_point_;
  const Options& options_;
  Budget& budget_;
  Verification result_{.verdict = Verdict::feasible};
};

}  // namespace

bool is_reported(const ModelData& model, int variable) {
  return model.blocks[model.variables[variable].block].kind <= BlockKind::follower;
}

std::vector<NamedValue> reported_values(const ModelData& model, std::span<const double> point) {
  std::vector<NamedValue> values;
  for (int k = 0; k < std::ssize(model.variables); ++k) {
    if (is_reported(model, k)) values.push_back({model.variables[k].name, point[k]});
  }
  return values;
}

std::vector<double> values_from(const ModelData& model, const std::vector<NamedValue>& values) {
  std::vector<double> point(model.variables.size(), std::nan(""));
  for (const NamedValue& given : values) {
    const auto found = model.variable_by_name.find(given.name);
    if (found == model.variable_by_name.end()) {
      std::vector<std::string_view> known;
      for (const VariableData& variable : model.variables) known.push_back(variable.name);
      throw InputError(fmt::format("the point has a value for '{}', which is not in the model{}", given.name,
                                   suggestion(given.name, known)));
    }
    if (!std::isfinite(given.value) && is_reported(model, found->second))
      throw InputError(fmt::format("the point has no finite value for '{}'", given.name));
    point[found->second] = given.value;
  }
  return point;
}

std::vector<double> point_from(const ModelData& model, const std::vector<NamedValue>& values) {
  std::vector<double> point = values_from(model, values);
  for (int variable = 0; variable < static_cast<int>(point.size()); ++variable) {
    if (!is_reported(model, variable)) {
      point[variable] = std::nan("");
    } else if (std::isnan(point[variable]) &&
               model.variables[variable].lower == model.variables[variable].upper) {
      point[variable] = model.variables[variable].lower;
    } else if (!std::isfinite(point[variable])) {
      throw InputError(fmt::format("the point has no finite value for '{}'", model.variables[variable].name));
    }
  }
  return point;
}

Verification verify_point(const PreparedModel& model, std::span<const double> point, const Options& options,
                          Budget& budget) {
  return Verifier(model, point, options, budget).run();
}

bool is_loose(const PreparedModel& model, std::span<const double> point, Options options, double elapsed) {
  options.feas_tol *= kLooseShare;
  options.time_limit = std::min(options.time_limit, std::max(elapsed, kLeastSecondsForLooseness));
  Budget budget(options);
  return Verifier(model, point, options, budget).run(false).verdict != Verification::Verdict::feasible;
}

Verification verify(const Model& model, const std::vector<NamedValue>& values, const Options& options) {
  Budget budget(options);
  const PreparedModel prepared(model.data(), options, budget);
  check_games(model.data(), options, budget);
  std::vector<double> point = point_from(model.data(), values);
  std::replace_if(
      point.begin(), point.end(), [](double value) { return std::isnan(value); }, 0.0);
  return verify_point(prepared, point, options, budget);
}

}  // namespace stackel
