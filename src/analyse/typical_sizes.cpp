// Dimensional analysis by least squares. The terms of a sum tend to be of one size, and the operand of exp or
// sin of size one. In logarithms these wishes are linear in the variables' sizes, so the best compromise
// follows any change of units. For linear rows this is the scaling of Curtis and Reid (1972).
#include "analyse/typical_sizes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "analyse/stated_bounds.h"
#include "evaluate/interval.h"
#include "model/algebra.h"

namespace stackel {
namespace {

constexpr int kMostIterations = 100;
/// Bounds are often far wider than the values, so they only settle what the formulas leave open.
constexpr double kBoundWeight = 0.05;
/// The terms of an ordinary sum differ by so many powers of two, which is no evidence of anything.
constexpr double kOrdinarySpread = 4;
/// An integer with a wider range is a quantity like any other.
constexpr double kFewValues = 16;

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double log_size(double value) { return std::log2(std::abs(value)); }

bool is_binary_variable(const ModelData& model, NodeId id) {
  const Node& node = model.graph[id];
  return node.op == Op::variable && model.variables[node.a].integer &&
         model.variables[node.a].upper - model.variables[node.a].lower <= 1;
}

/// For an inequality such as x <= 50 z, of one binary and one other variable: their two terms.
std::optional<std::pair<Term, Term>> switched_bound(const ModelData& model, const ConstraintData& row) {
  if (model.graph[row.body].op != Op::sum || std::isinf(row.lower) == std::isinf(row.upper))
    return std::nullopt;
  const std::span<const Term> terms = model.graph.terms(row.body);
  if (terms.size() != 2) return std::nullopt;
  const int binary = is_binary_variable(model, terms[0].node) ? 0 : 1;
  const Term other = terms[1 - binary];
  if (!is_binary_variable(model, terms[binary].node) || model.graph[other.node].op != Op::variable ||
      is_binary_variable(model, other.node))
    return std::nullopt;
  return std::pair(terms[binary], other);
}

/// The stated bounds, and the wider of the two that each switch allows.
std::vector<Interval> bounds_with_switches(const ModelData& model) {
  std::vector<Interval> bounds = stated_bounds(model);
  for (const ConstraintData& row : model.constraints) {
    const auto terms = switched_bound(model, row);
    if (!terms) continue;
    const auto [binary, other] = *terms;
    const Interval rest = Interval::point(constant_of(model.graph, row.body)) +
                          Interval::point(binary.coefficient) * bounds[model.graph[binary.node].a];
    Interval& own = bounds[model.graph[other.node].a];
    const Interval narrowed =
        intersect(own, (Interval{row.lower, row.upper} - rest) / Interval::point(other.coefficient));
    if (is_wider_than_rounding(narrowed)) own = narrowed;
  }
  return bounds;
}

/// Is a binary's coefficient in this inequality a big-M, which says no more of sizes than a bound does?
bool is_switched(const ModelData& model, const ConstraintData& row) {
  constexpr double kBigM = 1e3;
  if (model.graph[row.body].op != Op::sum || std::isinf(row.lower) == std::isinf(row.upper)) return false;
  std::array<double, 2> largest{};  // of the other terms, and of the binaries
  for (const Term& term : model.graph.terms(row.body)) {
    double& size = largest[is_binary_variable(model, term.node) ? 1 : 0];
    size = std::max(size, std::abs(term.coefficient));
  }
  return largest[1] > kBigM * largest[0] || switched_bound(model, row);
}

/// A model's formulas as quantities: the variables, the number one, and then operands before their users. The
/// logarithm of each one's size is a weighted sum over its links.
class Quantities {
 public:
  struct Link {
    int operand;
    double shift;   // added to the operand's logarithm
    double weight;  // zero for an operand that should have size one
  };
  struct Quantity {
    std::size_t first;
    std::size_t end;
    bool is_sum;  // then its links' weights make a mean, which each of them should equal
  };

  explicit Quantities(const ModelData& model)
      : graph_(model.graph),
        one_(graph_.variable_count()),
        list_(one_ + 1, Quantity{0, 0, false}),
        place_(graph_.size(), one_) {
    add_operands(model);
    for (const ConstraintData& row : model.constraints) {
      const double side = std::isfinite(row.upper) && row.upper != 0 ? row.upper : row.lower;
      if (!is_switched(model, row))
        add_terms(row.body, constant_of(graph_, row.body) - (std::isfinite(side) ? side : 0));
    }
    for (const BlockData& block : model.blocks) add_terms(block.objective, 0);
  }

  int size() const { return static_cast<int>(list_.size()); }
  int first_computed() const { return one_ + 1; }
  bool is_sum(int k) const { return list_[k].is_sum; }
  std::span<const Link> links(int k) const {
    return {links_.data() + list_[k].first, links_.data() + list_[k].end};
  }

 private:
  /// A sum that is only a row or an objective is no operand.
  void add_operands(const ModelData& model) {
    std::vector<char> used(graph_.size());
    const auto use = [&](NodeId id) { used[id] = 1; };
    const auto use_terms = [&](NodeId id) {
      graph_[id].op == Op::sum ? graph_.for_each_operand(id, use) : use(id);
    };
    for (const ConstraintData& row : model.constraints) use_terms(row.body);
    for (const BlockData& block : model.blocks) use_terms(block.objective);
    for (NodeId id = graph_.size() - 1; id >= 0; --id) {
      if (used[id] != 0) graph_.for_each_operand(id, use);
    }
    for (NodeId id = 0; id < graph_.size(); ++id) {
      if (used[id] != 0) place_[id] = add_node(id);
    }
  }

  int add_node(NodeId id) {
    const Node& node = graph_[id];
    if (node.op == Op::variable) return node.a;
    if (node.op == Op::sum) return add_terms(id, node.value);
    if (node.op == Op::log || node.op == Op::constant) return one_;
    if (node.op == Op::min || node.op == Op::max) {
      for (const NodeId operand : {node.a, node.b})
        graph_.is_constant(operand) ? link_constant(graph_[operand].value) : link(operand, 1);
      return close(true);
    }
    const bool is_proportional = is_binary(node.op) || node.op == Op::abs || node.op == Op::xlogx;
    link(node.a, node.op == Op::power ? node.value : (is_proportional ? 1 : 0));
    if (is_binary(node.op)) link(node.b, node.op == Op::product ? 1 : -1);
    return close(false);
  }

  int add_terms(NodeId id, double constant) {
    if (graph_[id].op == Op::sum) {
      for (const Term& term : graph_.terms(id)) link(term.node, 1, log_size(term.coefficient));
    } else {
      link(id, 1);
    }
    link_constant(constant);
    return close(true);
  }

  void link(NodeId operand, double weight, double shift = 0) {
    links_.push_back({place_[operand], shift, weight});
  }

  void link_constant(double value) {
    if (value != 0) links_.push_back({one_, log_size(value), 1});
  }

  int close(bool is_sum) {
    const std::size_t first = list_.back().end;
    for (std::size_t k = first; is_sum && k < links_.size(); ++k)
      links_[k].weight = 1.0 / static_cast<double>(links_.size() - first);
    list_.push_back({first, links_.size(), is_sum});
    return size() - 1;
  }

  const Graph& graph_;
  int one_;
  std::vector<Quantity> list_;
  std::vector<Link> links_;
  std::vector<int> place_;  // by node
};

/// The least-squares problem, in the logarithms of the variables' sizes.
class Fit {
 public:
  Fit(const ModelData& model, std::span<const Interval> bounds)
      : quantities_(model), logs_(quantities_.size()) {
    for (std::size_t k = 0; k < bounds.size(); ++k) {
      const VariableData& variable = model.variables[k];
      const double reach = std::abs(bounds[k].magnitude());
      const bool is_bounded = std::isfinite(reach) && reach > 0;
      const bool is_known = variable.lower >= variable.upper || (variable.integer && reach <= kFewValues);
      guesses_.push_back({is_bounded ? log_size(reach) : 0, is_bounded ? kBoundWeight : 0, is_known});
    }
  }

  /// What nothing decides stays at zero.
  std::vector<double> solve() {
    std::vector<double> solution(guesses_.size());
    for (std::size_t k = 0; k < solution.size(); ++k)
      solution[k] = guesses_[k].is_known ? guesses_[k].log : 0;
    improve(solution);
    for (Guess& guess : guesses_) guess.weight = 0;
    improve(solution);
    restrain(solution);
    return solution;
  }

 private:
  struct Guess {
    double log;
    double weight;
    bool is_known;
  };

  /// By conjugate gradients, which never move in a direction that makes no difference.
  void improve(std::vector<double>& solution) {
    std::vector<double> residual = gradient(solution, 1);
    std::vector<double> direction = residual;
    double norm = dot(residual, residual);
    const double enough = std::max(1e-3, 1e-6 * norm);
    for (int iteration = 0; iteration < kMostIterations && norm > enough; ++iteration) {
      const std::vector<double> change = gradient(direction, 0);
      const double step = norm / dot(direction, change);
      if (!std::isfinite(step)) break;
      for (std::size_t k = 0; k < solution.size(); ++k) {
        solution[k] -= step * direction[k];
        residual[k] -= step * change[k];
      }
      const double previous = std::exchange(norm, dot(residual, residual));
      for (std::size_t k = 0; k < solution.size(); ++k)
        direction[k] = residual[k] + norm / previous * direction[k];
    }
  }

  /// Keeps only as much of each logarithm as every use of the variable supports, so that a big-M or a tiny
  /// coefficient does not pass for a unit.
  void restrain(std::vector<double>& solution) {
    evaluate(solution, 1);
    std::vector<Interval> excess(quantities_.size(), Interval::point(0));
    for (int k = quantities_.size() - 1; k >= quantities_.first_computed(); --k) {
      for (const Quantities::Link& link : quantities_.links(k)) {
        Interval& own = excess[link.operand];
        own = hull(own, Interval::point(2 * miss(k, link, 1)));
        if (link.weight != 0) own = hull(own, link.weight > 0 ? excess[k] : -excess[k]);
      }
    }
    for (std::size_t k = 0; k < solution.size(); ++k) {
      const double value = solution[k];
      solution[k] = value > 0 ? std::clamp(value - excess[k].hi + kOrdinarySpread, 0.0, value)
                              : std::clamp(value - excess[k].lo - kOrdinarySpread, value, 0.0);
    }
  }

  /// With `data` zero, the model's numbers are left out, and what remains is the linear part.
  void evaluate(const std::vector<double>& variables, double data) {
    std::copy(variables.begin(), variables.end(), logs_.begin());
    for (int k = quantities_.first_computed(); k < quantities_.size(); ++k) {
      double sum = 0;
      for (const Quantities::Link& link : quantities_.links(k))
        sum += link.weight * (logs_[link.operand] + data * link.shift);
      logs_[k] = sum;
    }
  }

  /// By how much a link is larger than it should be.
  double miss(int k, const Quantities::Link& link, double data) const {
    const bool has_wish = quantities_.is_sum(k) || link.weight == 0;
    return has_wish ? logs_[link.operand] + data * link.shift - logs_[k] : 0;
  }

  /// Of half the sum of the squared misses. Those of one sum add up to zero, so they do not pull on its mean.
  std::vector<double> gradient(const std::vector<double>& variables, double data) {
    evaluate(variables, data);
    std::vector<double> pulls(quantities_.size());
    for (int k = quantities_.size() - 1; k >= quantities_.first_computed(); --k) {
      for (const Quantities::Link& link : quantities_.links(k))
        pulls[link.operand] += miss(k, link, data) + link.weight * pulls[k];
    }
    pulls.resize(variables.size());
    for (std::size_t k = 0; k < pulls.size(); ++k) {
      const Guess& guess = guesses_[k];
      pulls[k] = guess.is_known ? 0 : pulls[k] + guess.weight * (variables[k] - data * guess.log);
    }
    return pulls;
  }

  Quantities quantities_;
  std::vector<Guess> guesses_;
  std::vector<double> logs_;
};

}  // namespace

std::vector<double> typical_sizes(const ModelData& model) {
  const std::vector<Interval> bounds = bounds_with_switches(model);
  std::vector<double> sizes = Fit(model, bounds).solve();
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const VariableData& variable = model.variables[k];
    const double size = std::isnan(sizes[k]) ? 1 : std::exp2(std::clamp(sizes[k], -100.0, 100.0));
    const double width = bounds[k].width();
    sizes[k] = is_wider_than_rounding(bounds[k])
                   ? std::max(std::min(size, width), variable.integer ? 1 : 0x1p-100)
                   : 1;
  }
  return sizes;
}

}  // namespace stackel
