#include "single_level/split_problem.h"

#include <algorithm>
#include <map>

#include "analyse/coupling.h"
#include "model/algebra.h"

namespace stackel {
namespace {

struct Share {
  std::vector<int> positions;
  std::vector<Summand> summands;
  std::vector<Row> rows;
};

SplitProblem::Piece piece_of(const Problem& whole, const std::vector<int>& position_of, Share share,
                             Graph& graph) {
  SplitProblem::Piece piece{{&graph, {}, sum_of(graph, share.summands), std::move(share.rows)},
                            std::move(share.positions)};
  std::vector<NodeId> formulas = {piece.problem.objective};
  for (const Row& row : piece.problem.rows) formulas.push_back(row.body);
  for (const NodeId id : reachable(graph, formulas)) {
    if (graph[id].op == Op::variable) piece.positions.push_back(position_of[graph[id].a]);
  }
  std::ranges::sort(piece.positions);
  piece.positions.erase(std::unique(piece.positions.begin(), piece.positions.end()), piece.positions.end());
  for (const int position : piece.positions) piece.problem.unknowns.push_back(whole.unknowns[position]);
  return piece;
}

}  // namespace

std::unique_ptr<SplitProblem> split_problem(const Problem& problem, const std::vector<char>& is_free) {
  const Graph& graph = *problem.graph;
  std::vector<char> by_variable(graph.variable_count());
  for (std::size_t k = 0; k < is_free.size(); ++k) by_variable[problem.unknowns[k].index] = is_free[k];
  Coupling coupling(graph, by_variable);
  const std::vector<Summand> summands = coupling.summands(problem.objective);
  for (const Row& row : problem.rows) coupling.tie(row.body);

  // What has no row and no nonlinear term needs no search, and goes with the first piece.
  std::map<int, Share> shares;
  for (const Row& row : problem.rows) shares[coupling.group(coupling.variable_in(row.body))];
  for (const Summand& summand : summands) {
    if (graph[summand.node].op != Op::variable) shares[coupling.group(summand.variable)];
  }
  shares.erase(-1);
  if (shares.size() < 2) return nullptr;
  const auto share_of = [&](int variable) -> Share& {
    const auto found = shares.find(coupling.group(variable));
    return (found == shares.end() ? shares.begin() : found)->second;
  };
  for (const Summand& summand : summands) share_of(summand.variable).summands.push_back(summand);
  for (const Row& row : problem.rows) share_of(coupling.variable_in(row.body)).rows.push_back(row);
  for (int k = 0; k < static_cast<int>(is_free.size()); ++k) {
    if (is_free[k] != 0) share_of(problem.unknowns[k].index).positions.push_back(k);
  }
  auto split = std::make_unique<SplitProblem>(SplitProblem{graph});
  const std::vector<int> position_of = problem.positions();
  for (auto& entry : shares)
    split->pieces.push_back(piece_of(problem, position_of, std::move(entry.second), split->graph));
  return split;
}

}  // namespace stackel
