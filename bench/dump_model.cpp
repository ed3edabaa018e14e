// Prints a model's expression graph and blocks as JSON, so that other solvers can be given the very same
// problem.

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <cstdio>

#include "model/model_data.h"
#include "stackel/error.h"
#include "stackel/io.h"

namespace {

using stackel::ModelData;

std::string number(double value) { return std::isfinite(value) ? fmt::format("{}", value) : "null"; }

template <class Items, class Format>
std::string list(const Items& items, Format format) {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : ", ").append(format(item));
  return fmt::format("[{}]", text);
}

std::string node_text(const stackel::Graph& graph, stackel::NodeId id) {
  constexpr std::array kNames = {"constant", "variable", "sum",  "product", "quotient", "min",
                                 "max",      "power",    "exp",  "log",     "sin",      "cos",
                                 "tan",      "atan",     "tanh", "abs"};
  const stackel::Node& node = graph[id];
  const auto term_text = [](stackel::Term term) {
    return fmt::format("[{}, {}]", term.node, term.coefficient);
  };
  return fmt::format(R"(["{}", {}, {}, {}, {}])", kNames.at(static_cast<std::size_t>(node.op)), node.a,
                     node.b, node.value,
                     node.op == stackel::Op::sum ? list(graph.terms(id), term_text) : "[]");
}

std::string block_text(const ModelData& model, const stackel::BlockData& block) {
  const auto variable = [&](int k) {
    const stackel::VariableData& data = model.variables[k];
    return fmt::format("[{}, {}, {}, {}]", k, number(data.lower), number(data.upper), data.integer);
  };
  const auto row = [&](int k) {
    const stackel::ConstraintData& data = model.constraints[k];
    return fmt::format("[{}, {}, {}]", data.body, number(data.lower), number(data.upper));
  };
  return fmt::format(
      R"({{"kind": "{}", "objective": {}, "sign": {}, "variables": {}, "rows": {}, "conditions": {}}})",
      to_string(block.kind), block.objective, block.sign(), list(block.variables, variable),
      list(block.constraints, row), list(block.conditions, row));
}

}  // namespace

int main(int count, char** words) {
  try {
    if (count != 2) throw stackel::InputError("usage: stackel_dump FILE");
    const stackel::Model read = stackel::read(words[1]);
    const ModelData& model = read.data();
    std::vector<std::string> nodes;
    nodes.reserve(model.graph.size());
    for (stackel::NodeId id = 0; id < model.graph.size(); ++id) nodes.push_back(node_text(model.graph, id));
    const auto block = [&](const stackel::BlockData& data) { return block_text(model, data); };
    fmt::print("{{\"uses_duals\": {}, \"nodes\": {}, \"blocks\": {}}}\n", model.uses_duals(),
               list(nodes, [](const std::string& text) { return text; }), list(model.blocks, block));
    return 0;
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 2;
  }
}
