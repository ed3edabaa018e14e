// An LP finds the multipliers that leave the least of the stationarity residual and of multiplier times
// slack. It is set up in the scaled model's units, so that what is left can be held against one.
#include "solve/prices.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "model/algebra.h"
#include "solve/own_convexity.h"
#include "stackel/error.h"
#include "subsolvers/lp/lp.h"

namespace stackel {
namespace {

/// A side that is farther away than this share of its size has no multiplier.
constexpr double kNearSide = 1e-4;
/// The residual, as a share of the objective's steepest slope, beyond which the point has no multipliers.
constexpr double kMostResidual = 1e-4;

class PriceFinder {
 public:
  PriceFinder(const PreparedModel& model, int block, std::span<const double> point)
      : scaled_(model.scaled()),
        problem_(model.written(), block, point),
        point_(point),
        objective_scale_(scaled_.blocks[block].scale),
        stationarity_(problem_.level.variables.size()) {
    for (const int variable : problem_.level.variables) own_point_.push_back(point[variable]);
  }

  /// By the level's constraints; empty if there are none.
  std::vector<double> run(Budget& budget) {
    if (problem_.nonconvexity(budget)) return {};
    std::vector<double> costs(own_point_.size());
    double steepest = 1;
    for (const auto& [k, slope] : slopes_of(problem_.objective)) {
      costs[k] = objective_scale_ * slope;
      steepest = std::max(steepest, std::abs(costs[k]));
    }
    std::vector<int> columns;
    for (std::size_t k = 0; k < problem_.bodies.size(); ++k) columns.push_back(add_constraint(k));
    for (std::size_t k = 0; k < costs.size() && is_smooth_; ++k) add_variable(k, costs[k]);
    if (std::ranges::max(columns) < 0) return std::vector<double>(columns.size());
    lp_.set_budget(budget);
    if (!is_smooth_ || lp_.solve() != LpStatus::optimal || lp_.objective() > kMostResidual * steepest)
      return {};
    std::vector<double> prices;
    for (std::size_t k = 0; k < columns.size(); ++k)
      prices.push_back(columns[k] < 0 ? 0 : lp_.primal()[columns[k]] * price_per_multiplier(k) + 0.0);
    return prices;
  }

 private:
  struct Stationarity {
    std::vector<int> columns;
    std::vector<double> values;

    void add(int column, double value) {
      columns.push_back(column);
      values.push_back(value);
    }
  };

  double unit_of(std::size_t k) const { return scaled_.variables[problem_.level.variables[k]].unit; }
  double scale_of(std::size_t k) const { return scaled_.constraints[problem_.level.constraints[k]].scale; }
  double price_per_multiplier(std::size_t k) const {
    return problem_.level.sign() * scale_of(k) / objective_scale_;
  }

  /// Per unit of the scaled variables.
  std::vector<LinearEntry> slopes_of(NodeId formula) {
    Graph& graph = problem_.graph;
    std::vector<LinearEntry> slopes;
    for (const Term& term : terms_of(graph, formula)) {
      const std::vector<int> variables = variables_of(graph, term.node);
      const std::vector<NodeId> partials = gradient(graph, term.node, variables);
      for (std::size_t k = 0; k < variables.size(); ++k) {
        slopes.push_back({variables[k], term.coefficient * unit_of(variables[k]) *
                                            value_at(graph, partials[k], own_point_)});
        is_smooth_ = is_smooth_ && std::isfinite(slopes.back().coefficient);
      }
    }
    return merged_entries(std::move(slopes));
  }

  static std::vector<LinearEntry> merged_entries(std::vector<LinearEntry> entries) {
    std::ranges::stable_sort(entries, {}, &LinearEntry::variable);
    std::vector<LinearEntry> sums;
    for (const LinearEntry& entry : entries) {
      if (sums.empty() || sums.back().variable != entry.variable) sums.push_back({entry.variable, 0});
      sums.back().coefficient += entry.coefficient;
    }
    return sums;
  }

  /// The column of a multiplier for the sides that are near, which costs its slack; -1 if none is.
  int add_multiplier(double value, Interval sides, double size) {
    const double near = kNearSide * (1 + size);
    const double above = std::max(0.0, value - sides.lo);
    const double below = std::max(0.0, sides.hi - value);
    if (sides.lo == sides.hi) return lp_.add_column(-kInfinity, kInfinity, 0);
    if (std::min(above, below) > near) return -1;
    return above <= below ? lp_.add_column(0, kInfinity, above) : lp_.add_column(-kInfinity, 0, -below);
  }

  int add_constraint(std::size_t k) {
    const ConstraintData& row = problem_.model.constraints[problem_.level.constraints[k]];
    const double scale = scale_of(k);
    const double value = scale * value_at(problem_.graph, problem_.bodies[k], own_point_);
    const double size = std::abs(value) + scale * std::abs(constant_of(problem_.graph, problem_.bodies[k]));
    const double given = row.dual < 0 ? 0 : point_[row.dual] / price_per_multiplier(k);
    const int column = row.dual < 0 ? add_multiplier(value, {scale * row.lower, scale * row.upper}, size)
                                    : lp_.add_column(given, given, 0);
    if (column < 0) return column;
    for (const auto& [variable, slope] : slopes_of(problem_.bodies[k]))
      stationarity_[variable].add(column, scale * slope);
    return column;
  }

  void add_variable(std::size_t k, double cost) {
    const double unit = unit_of(k);
    const double value = own_point_[k] / unit;
    Stationarity& row = stationarity_[k];
    const int bound =
        add_multiplier(value, {problem_.box[k].lo / unit, problem_.box[k].hi / unit}, std::abs(value));
    if (bound >= 0) row.add(bound, 1);
    for (const double sign : {1.0, -1.0}) row.add(lp_.add_column(0, kInfinity, 1), sign);
    lp_.add_row(row.columns, row.values, cost, cost);
  }

  const ModelData& scaled_;
  OwnProblem problem_;
  std::span<const double> point_;
  std::vector<double> own_point_;
  double objective_scale_;
  std::vector<Stationarity> stationarity_;  // by variable
  Lp lp_;
  bool is_smooth_ = true;
};

/// Separate followers may use one name for a constraint, and so may one follower that is built in a program.
void make_names_unique(std::vector<NamedValue>& prices, const std::vector<std::string>& owners) {
  std::unordered_map<std::string, int> uses;
  for (const NamedValue& price : prices) ++uses[price.name];
  std::unordered_map<std::string, int> earlier;
  for (std::size_t k = 0; k < prices.size(); ++k) {
    std::string& name = prices[k].name;
    if (uses[name] > 1) name = fmt::format("{}.{}", owners[k], name);
    if (const int count = ++earlier[name]; count > 1) name += fmt::format("#{}", count);
  }
}

}  // namespace

std::vector<NamedValue> prices_at(const PreparedModel& model, std::span<const int> blocks,
                                  std::span<const double> point, Budget& budget) {
  std::vector<NamedValue> prices;
  std::vector<std::string> owners;
  for (const int block : blocks) {
    const BlockData& level = model.written().blocks[block];
    if (level.constraints.empty() || budget.exhausted()) continue;
    try {
      const std::vector<double> values = PriceFinder(model, block, point).run(budget);
      for (std::size_t k = 0; k < values.size(); ++k)
        prices.push_back({model.written().constraints[level.constraints[k]].name, values[k]});
      owners.resize(prices.size(), level.name);
    } catch (const InputError&) {  // a formula is defined at the point only up to rounding
      continue;
    }
  }
  make_names_unique(prices, owners);
  return prices;
}

}  // namespace stackel
