#include "methods/hybrid/margins.h"

#include "analyse/typical_sizes.h"

namespace stackel {
namespace {

/// Formulas whose terms vary by no more than this take the margin as it is.
constexpr double kOrdinarySize = 4096;

ModelData with_graph(ModelData model, const Graph& graph) {
  model.graph = graph;
  return model;
}

}  // namespace

Margins::Margins(const ModelData& model, Graph& graph)
    : model_(with_graph(model, graph)),
      sizes_(model_, typical_sizes(model)),
      variable_(graph.variable_count()),
      node_(graph.new_variable()) {}

// The largest term alone may be a big-M that is switched off, so the least has its say too.
double Margins::weight(NodeId formula) const {
  const Interval terms = sizes_.terms(formula);
  const double size = terms.empty() ? 0 : std::min(std::sqrt(terms.lo * terms.hi), 1e30);
  return size > kOrdinarySize ? std::ldexp(1, std::ilogb(size / kOrdinarySize)) : 1;
}

double Margins::weight(std::span<const NodeId> formulas) const {
  double largest = 1;
  for (const NodeId formula : formulas) largest = std::max(largest, weight(formula));
  return largest;
}

}  // namespace stackel
