#pragma once

#include <map>
#include <utility>

#include "model/algebra.h"

namespace stackel {

/// Two variables in ascending order, where -1 stands for the number one.
using Monomial = std::pair<int, int>;
/// A polynomial of degree two at most, in a form that terms can be added to.
using Monomials = std::map<Monomial, double>;

Monomials monomials_of(const Polynomial& polynomial);
NodeId formula_of(Graph& graph, const Monomials& monomials);

struct SplitFormula {
  Monomials monomials;
  NodeId rest;
};

/// Multiplies out the terms of degree two at most. With `keep_squares`, a square stays whole among the rest.
SplitFormula split_off_monomials(Graph& graph, NodeId formula, bool keep_squares = false);

}  // namespace stackel
