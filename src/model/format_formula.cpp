#include <fmt/core.h>

#include <cmath>
#include <variant>

#include "model/algebra.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// Shared subformulas are written out at each use, so the text can be exponentially longer than the graph.
constexpr std::size_t kLongestText = std::size_t{1} << 28;

/// Text, or a node still to be written.
using Piece = std::variant<std::string, NodeId>;

const char* function_name(Op op) {
  switch (op) {
    case Op::min: return "min";
    case Op::max: return "max";
    case Op::exp: return "exp";
    case Op::log: return "log";
    case Op::sin: return "sin";
    case Op::cos: return "cos";
    case Op::tan: return "tan";
    case Op::atan: return "atan";
    case Op::tanh: return "tanh";
    default: return "abs";
  }
}

void add_operand(std::vector<Piece>& pieces, NodeId id, bool parenthesised) {
  if (parenthesised) pieces.emplace_back("(");
  pieces.emplace_back(id);
  if (parenthesised) pieces.emplace_back(")");
}

void add_sum(const Graph& graph, NodeId id, std::vector<Piece>& pieces) {
  for (const Term& term : graph.terms(id)) {
    const bool negative = term.coefficient < 0;
    std::string text = pieces.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ");
    if (std::abs(term.coefficient) != 1) text += fmt::format("{}*", std::abs(term.coefficient));
    pieces.emplace_back(std::move(text));
    pieces.emplace_back(term.node);
  }
  const double offset = graph[id].value;
  if (offset != 0) pieces.emplace_back(fmt::format(" {} {}", offset < 0 ? '-' : '+', std::abs(offset)));
}

std::vector<Piece> expand(const Graph& graph, NodeId id) {
  const Node& node = graph[id];
  const auto is_compound = [&](NodeId operand) {
    const Op op = graph[operand].op;
    return op == Op::sum || op == Op::product || op == Op::quotient;
  };
  std::vector<Piece> pieces;
  const auto add_base = [&](NodeId base) {
    add_operand(pieces, base,
                is_compound(base) || graph[base].op == Op::power || graph.varying_power(base) != nullptr);
  };
  if (const VaryingPower* power = graph.varying_power(id)) {
    add_base(power->base);
    pieces.emplace_back("^");
    add_operand(pieces, power->exponent, graph[power->exponent].op != Op::variable);
  } else if (node.op == Op::constant) {
    pieces.emplace_back(fmt::format("{}", node.value));
  } else if (node.op == Op::sum) {
    add_sum(graph, id, pieces);
  } else if (node.op == Op::product || node.op == Op::quotient) {
    add_operand(pieces, node.a, graph[node.a].op == Op::sum);
    pieces.emplace_back(node.op == Op::product ? "*" : "/");
    add_operand(pieces, node.b, is_compound(node.b));
  } else if (node.op == Op::power) {
    add_base(node.a);
    pieces.emplace_back(node.value < 0 ? fmt::format("^({})", node.value) : fmt::format("^{}", node.value));
  } else if (node.op == Op::xlogx) {
    pieces = {"("};
    add_operand(pieces, node.a, is_compound(node.a));
    pieces.insert(pieces.end(), {"*log(", node.a, "))"});
  } else {
    pieces = {fmt::format("{}(", function_name(node.op)), node.a};
    if (is_binary(node.op)) pieces.insert(pieces.end(), {", ", node.b});
    pieces.emplace_back(")");
  }
  return pieces;
}

}  // namespace

std::string format_formula(const Graph& graph, NodeId root,
                           const std::function<std::string(int)>& variable_name) {
  std::string text;
  std::vector<Piece> pending = {root};
  while (!pending.empty()) {
    const Piece piece = std::move(pending.back());
    pending.pop_back();
    if (const auto* literal = std::get_if<std::string>(&piece)) {
      text += *literal;
    } else if (const NodeId id = std::get<NodeId>(piece); graph[id].op == Op::variable) {
      text += variable_name(graph[id].a);
    } else {
      const std::vector<Piece> pieces = expand(graph, id);
      pending.insert(pending.end(), pieces.rbegin(), pieces.rend());
    }
    if (text.size() > kLongestText)
      throw InputError("a formula is too long to write out (over 256 MB of text)");
  }
  return text;
}

}  // namespace stackel
