#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/graph.h"

// Symbolic work on a Graph. Nothing here recurses, and each cost is proportional to the formula, not the
// graph.

namespace stackel {

/// Asked now and then during long work, which is given up once the answer is yes. It may be empty.
using StopTest = std::function<bool()>;

/// The nodes that the roots are built from, themselves included, operands before users.
std::vector<NodeId> reachable(const Graph& graph, std::span<const NodeId> roots);

/// A formula as a sum: its terms, of which a constant has none, and its constant.
std::vector<Term> terms_of(const Graph& graph, NodeId formula);
double constant_of(const Graph& graph, NodeId formula);

/// The indices of the variables in a formula, ascending.
std::vector<int> variables_of(const Graph& graph, NodeId root);

/// The value at `point`, which is indexed by variable. NaN where the formula is undefined.
double value_at(const Graph& graph, NodeId root, std::span<const double> point);

/// The formulas with each key of `replacements` (a variable or any other node) replaced by its value.
std::vector<NodeId> substitute(Graph& graph, std::span<const NodeId> roots,
                               std::unordered_map<NodeId, NodeId> replacements);

/// The formulas in another graph. `images` holds each of their variables' nodes there.
std::vector<NodeId> copy_formulas(const Graph& from, std::span<const NodeId> roots, Graph& to,
                                  std::unordered_map<NodeId, NodeId> images);

/// The partial derivatives by the given variable indices. They are undefined at the kinks of abs, min and
/// max. The list ends early if the work was stopped.
std::vector<NodeId> gradient(Graph& graph, NodeId root, std::span<const int> variables,
                             const StopTest& must_stop = {});

inline constexpr int kNotPolynomial = 1 << 20;

/// The degree in the variables whose index `counts` accepts (all, if it is empty), or kNotPolynomial.
/// Other variables are treated as constants: exp(x) * y has degree 1 in y.
int degree(const Graph& graph, NodeId root, const std::function<bool(int)>& counts = {});

struct LinearEntry {
  int variable;
  double coefficient;
};

/// The variable and its coefficient, if the formula is no more than that and a constant.
std::optional<LinearEntry> sole_variable(const Graph& graph, NodeId formula);

struct QuadraticEntry {
  int first;  // first <= second
  int second;
  double coefficient;  // of the monomial first * second
};

/// A polynomial of degree at most two, its entries merged and sorted by variable index.
struct Polynomial {
  double constant = 0;
  std::vector<LinearEntry> linear;
  std::vector<QuadraticEntry> quadratic;
};

/// The formula multiplied out, or nothing if its degree exceeds `max_degree` (1 or 2) or the work was
/// stopped.
std::optional<Polynomial> as_polynomial(const Graph& graph, NodeId root, int max_degree = 2,
                                        const StopTest& must_stop = {});

/// Is every term a variable, or the square of a linear form with a positive coefficient? Then the formula is
/// convex, however its expansion is rounded.
bool is_sum_of_squares(const Graph& graph, NodeId root);

/// The formula in the model language, with numbers that read back exactly.
std::string format_formula(const Graph& graph, NodeId root,
                           const std::function<std::string(int)>& variable_name);

}  // namespace stackel
