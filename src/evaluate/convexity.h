#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "evaluate/interval.h"
#include "model/algebra.h"

namespace stackel {

/// What is proved about a formula on a box. A curvature holds on the part of the box where the formula is
/// defined, which is then a convex set.
struct Shape {
  Interval range;
  bool convex = false;
  bool concave = false;
  int degree = 3;        // 3 stands for anything that is not a polynomial of degree two or less
  bool composed = true;  // the curvature follows from those of the operands

  bool is_affine() const { return degree <= 1; }
  /// Is `sign` times the formula convex?
  bool bends_up(double sign) const { return sign > 0 ? convex : concave; }
};

/// constant + the terms, each of which is convex together with its coefficient.
struct ConvexSum {
  std::vector<Term> terms;
  double constant = 0;
};

/// Proves convexity by the rules of composition. Formulas that those miss are first rewritten into equal ones
/// that they cover (quadratic forms, monomials, linear fractions), matched against known patterns (norms,
/// perspectives), or tested by their interval Hessians.
class Convexity {
 public:
  /// `box` is indexed by the graph's variables. The graph gains the rewritten formulas. Once it must stop,
  /// the costly tests prove nothing. The variables marked in `parameters` count as constants, and what is
  /// proved holds for each of their values.
  Convexity(Graph& graph, std::vector<Interval> box, StopTest must_stop, std::vector<char> parameters = {})
      : graph_(graph),
        box_(std::move(box)),
        must_stop_(std::move(must_stop)),
        parameters_(std::move(parameters)) {}

  /// `sign * formula`, if it is proved convex. With `trust`, what cannot be proved is taken to be.
  std::optional<ConvexSum> convex_sum(NodeId formula, double sign, bool trust = false);
  bool has_trusted() const { return trusted_; }

  /// For a node that `convex_sum` has seen or returned.
  Shape shape(NodeId id);
  /// +1 or -1 if a unary operation rises or falls over its operand's range, else 0.
  int direction(NodeId unary);

 private:
  // convexity.cpp
  Shape composed_shape(NodeId id);
  Shape unary_shape(NodeId id);
  Shape binary_shape(NodeId id);
  NodeId rewritten(NodeId formula);
  bool gather_opaque(std::span<const Term> terms, ConvexSum& sum, bool trust);
  NodeId mark(NodeId id, bool convex);

  // convexity_patterns.cpp: each returns an equal formula whose curvature is known, or kNoNode
  NodeId improved(NodeId id);
  NodeId with_squares(NodeId id);
  NodeId with_relative_entropies(NodeId id);
  bool pair_entropies(Term cross, std::vector<Term>& terms);
  NodeId norm_or_log_sum(NodeId id);
  NodeId fraction(NodeId id);
  NodeId monomial(NodeId id);
  NodeId perspective(NodeId scale, NodeId inner, NodeId product);
  bool is_sum_of_squares(NodeId id);

  Graph& graph_;
  std::vector<Interval> box_;
  StopTest must_stop_;
  std::vector<char> parameters_;
  std::vector<std::optional<Shape>> shapes_;
  std::unordered_map<NodeId, NodeId> rewritten_;
  int nesting_ = 0;
  bool trusted_ = false;
};

/// A polynomial of degree two as affine terms and weighted squares of affine formulas, or kNoNode if a group
/// of coupled variables is indefinite or the work was stopped.
NodeId as_squares(Graph& graph, NodeId quadratic, const StopTest& must_stop);

/// Is the formula smooth on the whole box, with a Hessian that interval arithmetic shows to be positive
/// semidefinite in the variables that are not marked as parameters?
bool has_convex_hessian(Graph& graph, NodeId formula, std::span<const Interval> box,
                        std::span<const char> parameters = {});

}  // namespace stackel
