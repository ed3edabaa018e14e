// A condition that limits a sum of absolute values from above describes the same scenarios if each is
// replaced by any larger number, such as the sum of a rise and a fall.
#include "lower_level/robust/scenario_set.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "model/centres.h"
#include "model/monomials.h"
#include "single_level/milp/convex_costs.h"
#include "single_level/milp/pair_bounds.h"
#include "single_level/milp/tree.h"

namespace stackel {
namespace {

constexpr std::int64_t kNodesForACentre = 1000;

class SetReader {
 public:
  SetReader(const ModelData& model, int block, Budget& budget)
      : model_(model), graph_(model.graph), block_(model.blocks[block]), budget_(budget), set_{block} {}

  std::optional<ScenarioSet> read() {
    const auto is_foreign = [&](int variable) { return model_.variables[variable].block != set_.block; };
    for (const int index : block_.conditions) {
      if (degree(graph_, model_.constraints[index].body, is_foreign) > 0) return std::nullopt;
      const NodeId body = model_.constraints[index].body;
      split_variables_in(body);
      if (degree(graph_, body) > 1) centres_.merge(centres_in(graph_, body));
    }
    for (const int index : block_.variables) {
      const VariableData& variable = model_.variables[index];
      if (set_.images.contains(index)) continue;
      const double centre = variable.integer || !centres_.contains(index) ? 0 : centres_[index];
      set_.images.emplace(
          index, ScenarioSet::Image{columns().add_column(variable.lower - centre, variable.upper - centre, 0,
                                                         variable.integer),
                                    -1, centre});
    }
    for (const int index : block_.conditions) {
      if (!add_condition(model_.constraints[index])) return std::nullopt;
    }
    return find_bounds() && find_centre() ? std::optional(std::move(set_)) : std::nullopt;
  }

 private:
  Milp& columns() { return set_.polyhedron; }

  /// The variable whose distance from a centre the operand of an `abs` is, with that centre.
  std::optional<std::pair<LinearEntry, double>> deviation_in(NodeId operand) const {
    const std::optional<LinearEntry> entry = sole_variable(graph_, operand);
    if (!entry) return std::nullopt;
    return std::pair(*entry, -constant_of(graph_, operand) / entry->coefficient + 0.0);
  }

  void split_variables_in(NodeId body) {
    for (const Term& term : terms_of(graph_, body)) {
      const auto deviation =
          graph_[term.node].op == Op::abs ? deviation_in(graph_[term.node].a) : std::nullopt;
      if (!deviation || set_.images.contains(deviation->first.variable)) continue;
      const VariableData& variable = model_.variables[deviation->first.variable];
      const double centre = deviation->second;
      if (centre < variable.lower || centre > variable.upper || (variable.integer && !is_whole(centre)))
        continue;
      const int plus = columns().add_column(0, variable.upper - centre, 0, variable.integer);
      const int minus = columns().add_column(0, centre - variable.lower, 0, variable.integer);
      set_.images.emplace(deviation->first.variable, ScenarioSet::Image{plus, minus, centre});
    }
  }

  std::optional<Polynomial> in_columns(NodeId formula) const {
    const std::optional<Polynomial> written = as_polynomial(graph_, formula, 1);
    if (!written) return std::nullopt;
    Polynomial sum{written->constant};
    for (const LinearEntry& entry : written->linear) set_.add_term(entry, sum.linear, sum.constant);
    return sum;
  }

  void add_row(const Polynomial& body, double lower, double upper) {
    Cut row;
    for (const auto& [term, coefficient] : monomials_of(body)) {
      if (term.second >= 0) row.add(term.second, coefficient);
    }
    columns().rows.add(row.columns, row.values, lower - body.constant, upper - body.constant);
  }

  bool add_size(NodeId operand, double weight, Polynomial& sum) {
    if (const auto deviation = deviation_in(operand)) {
      const ScenarioSet::Image image = set_.images.at(deviation->first.variable);
      if (image.minus >= 0 && image.centre == deviation->second) {
        for (const int column : {image.plus, image.minus})
          sum.linear.push_back({column, weight * std::abs(deviation->first.coefficient)});
        return true;
      }
    }
    std::optional<Polynomial> inner = in_columns(operand);
    if (!inner) return false;
    const int size = columns().add_column(0, kInfinity, 0, false);
    inner->linear.push_back({size, 1});
    add_row(*inner, 0, kInfinity);
    inner->linear.back().coefficient = -1;
    add_row(*inner, -kInfinity, 0);
    sum.linear.push_back({size, weight});
    return true;
  }

  bool add_condition(const ConstraintData& row) {
    const double sign = (std::isinf(row.lower) ? 1 : 0) - (std::isinf(row.upper) ? 1 : 0);
    const std::vector<Term> terms = terms_of(graph_, row.body);
    const auto is_linear = [&](const Term& term) {
      return graph_[term.node].op == Op::variable || graph_[term.node].op == Op::abs;
    };
    if (!std::ranges::all_of(terms, is_linear)) return sign != 0 && add_ellipsoid(row, sign);
    Polynomial sum{constant_of(graph_, row.body)};
    for (const auto& [node, coefficient] : terms) {
      if (graph_[node].op == Op::variable)
        set_.add_term({graph_[node].a, coefficient}, sum.linear, sum.constant);
      if (graph_[node].op == Op::abs &&
          (sign * coefficient <= 0 || !add_size(graph_[node].a, coefficient, sum)))
        return false;
    }
    add_row(sum, row.lower, row.upper);
    return true;
  }

  /// A norm is squared. Its operand is taken for one only if it is a sum of squares, and so never negative.
  bool add_ellipsoid(const ConstraintData& row, double sign) {
    NodeId body = row.body;
    double side = sign * (sign > 0 ? row.upper : row.lower);
    const std::vector<Term> terms = terms_of(graph_, body);
    if (const Node root = graph_[terms[0].node];
        terms.size() == 1 && root.op == Op::power && root.value == 0.5) {
      const double radius = (side - sign * constant_of(graph_, body)) / (sign * terms[0].coefficient);
      const auto is_square = [&](const Term& term) {
        return graph_[term.node].op == Op::power && graph_[term.node].value == 2 && term.coefficient > 0;
      };
      if (sign * terms[0].coefficient < 0 || radius < 0 || constant_of(graph_, root.a) < 0 ||
          !std::ranges::all_of(terms_of(graph_, root.a), is_square))
        return false;
      std::tie(body, sign, side) = std::tuple(root.a, 1, radius * radius);
    }
    return add_form(body, sign, side);
  }

  bool add_form(NodeId body, double sign, double side) {
    Centres centres;
    for (const auto& [variable, image] : set_.images) {
      if (image.centre != 0) centres[variable] = image.centre;
    }
    std::optional<Graph> copy = centres.empty() ? std::nullopt : std::optional(graph_);
    if (copy) body = shifted(*copy, body, centres, 1);
    const std::optional<Polynomial> centred =
        as_polynomial(copy ? *copy : graph_, body, 2, [this] { return budget_.exhausted(); });
    if (!centred || set_.ellipsoid) return false;
    Polynomial& form = set_.ellipsoid.emplace(Polynomial{sign * centred->constant - side});
    for (const LinearEntry& entry : centred->linear)
      std::ranges::copy(about_centre(entry.variable, sign * entry.coefficient),
                        std::back_inserter(form.linear));
    for (const QuadraticEntry& entry : centred->quadratic) {
      for (const LinearEntry& a : about_centre(entry.first, sign * entry.coefficient)) {
        for (const LinearEntry& b : about_centre(entry.second, a.coefficient))
          form.quadratic.push_back(
              {std::min(a.variable, b.variable), std::max(a.variable, b.variable), b.coefficient});
      }
    }
    return true;
  }

  std::vector<LinearEntry> about_centre(int variable, double coefficient) const {
    std::vector<LinearEntry> entries;
    double centre = 0;
    set_.add_term({variable, coefficient}, entries, centre);
    return entries;
  }

  /// With an ellipsoid, the search for the worst scenario finds out whether the set is bounded.
  bool find_bounds() {
    std::vector<Interval> ranges;
    std::vector<int> endless;
    for (int j = 0; j < columns().column_count(); ++j) {
      ranges.push_back({columns().lower[j], columns().upper[j]});
      if (!ranges.back().bounded()) endless.push_back(j);
    }
    if (endless.empty() || set_.ellipsoid) return true;
    ranges = bounds_through_pairs(columns(), budget_);
    bound_by_lps(columns(), endless, ranges, budget_);
    for (const int j : endless)
      std::tie(columns().lower[j], columns().upper[j]) = std::pair(ranges[j].lo, ranges[j].hi);
    return is_bounded(ranges);
  }

  bool find_centre() {
    Milp problem = columns();
    if (set_.ellipsoid) {
      problem.constant = set_.ellipsoid->constant;
      for (const LinearEntry& entry : set_.ellipsoid->linear)
        problem.cost[entry.variable] += entry.coefficient;
      for (const QuadraticEntry& entry : set_.ellipsoid->quadratic)
        problem.quadratic.push_back({entry.first, entry.second, entry.coefficient});
      if (std::ranges::count(problem.integer, 1) > 0 || !is_convex(problem.quadratic, budget_)) return false;
    }
    const double scale = 1 + std::abs(problem.constant);
    Tree tree(std::move(problem));
    const Outcome& found = tree.solve({.feas_tol = 1e-11, .node_limit = kNodesForACentre}, budget_);
    set_.centre = found.point;
    // About a far centre, the expanded form has too few digits left for the radius.
    return found.has_point() && (!set_.ellipsoid || found.objective < -1e-5 * scale);
  }

  const ModelData& model_;
  const Graph& graph_;
  const BlockData& block_;
  Budget& budget_;
  ScenarioSet set_;
  Centres centres_;
};

}  // namespace

void ScenarioSet::add_term(LinearEntry term, std::vector<LinearEntry>& entries, double& constant) const {
  const Image image = images.at(term.variable);
  entries.push_back({image.plus, term.coefficient});
  if (image.minus >= 0) entries.push_back({image.minus, -term.coefficient});
  constant += term.coefficient * image.centre;
}

void ScenarioSet::write(std::span<const double> scenario, std::vector<double>& point) const {
  for (const auto& [variable, image] : images)
    point[variable] = image.centre + scenario[image.plus] - (image.minus < 0 ? 0 : scenario[image.minus]);
}

std::optional<ScenarioSet> scenario_set(const ModelData& model, int block, Budget& budget) {
  return SetReader(model, block, budget).read();
}

}  // namespace stackel
