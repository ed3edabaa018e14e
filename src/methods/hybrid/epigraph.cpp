#include "methods/hybrid/epigraph.h"

#include "model/algebra.h"

namespace stackel {
namespace {

constexpr char kFalling = 1;
constexpr char kRising = 2;
constexpr char kEitherWay = kFalling | kRising;

/// Each one that is tried costs an evaluation of the objective.
constexpr std::size_t kMostLevers = 8;

/// Covers the rounding of the coefficient, of the step and of the new value.
constexpr double kOvershoot = 1e-13;

}  // namespace

Epigraphs::Epigraphs(const ModelData& model, Graph& graph, std::span<const Requirement> requirements)
    : model_(model), graph_(graph), harms_(model.variables.size(), kEitherWay) {
  for (const int variable : model.leader().variables) harms_[variable] = 0;
  std::vector<NodeId> others;
  for (const int constraint : model.leader().constraints) {
    for (const NodeId excess : excesses_of(graph, row_of(model, constraint))) note_excess(excess, others);
  }
  for (const Requirement& requirement : requirements) {
    for (const NodeId excess : requirement.excesses) note_excess(excess, others);
    for (const Row& row : requirement.conditions) others.push_back(row.body);
    for (const Row& row : requirement.equalities) others.push_back(row.body);
  }
  for (const NodeId id : reachable(graph, others)) {
    if (graph[id].op == Op::variable) harms_[graph[id].a] = kEitherWay;
  }
}

void Epigraphs::note_excess(NodeId excess, std::vector<NodeId>& others) {
  for (const Term& term : terms_of(graph_, excess)) {
    if (graph_[term.node].op == Op::variable) {
      harms_[graph_[term.node].a] |= term.coefficient > 0 ? kRising : kFalling;
    } else {
      others.push_back(term.node);
    }
  }
}

// The ceiling of a requirement with recourse also covers the recourse's bounds, which no design moves.
std::vector<Term> Epigraphs::levers_of(const Requirement& requirement) const {
  if (requirement.has_recourse()) return {};
  std::vector<Term> levers = terms_of(graph_, requirement.excesses[0]);
  std::erase_if(levers, [&](const Term& term) {
    return graph_[term.node].op != Op::variable || harms_[graph_[term.node].a] == kEitherWay;
  });
  levers.resize(std::min(levers.size(), kMostLevers));
  return levers;
}

bool Epigraphs::mend(const Requirement& requirement, double amount, const std::vector<double>& design,
                     std::vector<double>& mended) const {
  std::vector<double> best;
  double least_cost = kInfinity;
  for (const Term& lever : levers_of(requirement)) {
    const int index = graph_[lever.node].a;
    const VariableData& variable = model_.variables[index];
    const double sign = lever.coefficient < 0 ? 1 : -1;
    const double step = amount / std::abs(lever.coefficient);
    double reached = sign * design[index] + step + kOvershoot * (step + std::abs(design[index]));
    reached = std::max(variable.integer ? std::ceil(reached) : reached, sign * mended[index]);
    if (!(std::abs(reached) < 1e100) || reached > (sign > 0 ? variable.upper : -variable.lower)) continue;
    std::vector<double> trial = mended;
    trial[index] = sign * reached;
    const double cost = value_at(graph_, model_.leader().objective, trial);
    if (!std::isfinite(cost) || cost >= least_cost) continue;
    least_cost = cost;
    best = std::move(trial);
  }
  if (best.empty()) return false;
  mended = std::move(best);
  return true;
}

}  // namespace stackel
