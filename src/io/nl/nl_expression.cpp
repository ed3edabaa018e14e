#include "io/nl/nl_expression.h"

#include <fmt/core.h>

#include <numbers>
#include <optional>

namespace stackel::nl {
namespace {

enum Code {
  kPlus = 0,
  kMinus = 1,
  kTimes = 2,
  kDivide = 3,
  kPower = 5,
  kLess = 6,
  kMinList = 11,
  kMaxList = 12,
  kAbs = 15,
  kNegate = 16,
  kTanh = 37,
  kTan = 38,
  kSqrt = 39,
  kSinh = 40,
  kSin = 41,
  kLog10 = 42,
  kLog = 43,
  kExp = 44,
  kCosh = 45,
  kCos = 46,
  kAtan = 49,
  kSumList = 54,
  kConstantExponent = 76,
  kSquare = 77,
  kConstantBase = 78,
};

const char* unsupported_name(int code) {
  constexpr std::pair<int, const char*> kNames[] = {{4, "mod"},    {13, "floor"},
                                                    {14, "ceil"},  {35, "if-then-else"},
                                                    {47, "atanh"}, {48, "atan2"},
                                                    {50, "asinh"}, {51, "asin"},
                                                    {52, "acosh"}, {53, "acos"},
                                                    {55, "div"},   {57, "round"},
                                                    {58, "trunc"}, {64, "a piecewise-linear term"}};
  for (const auto& [known, name] : kNames) {
    if (known == code) return name;
  }
  return code >= 20 && code <= 75 ? "a logical or counting operator" : "unknown";
}

// An operator that waits for its operands. A sum's operands are spliced into an enclosing sum, so that long
// chains of `+` take linear time.
struct Pending {
  int code;
  int missing;
  std::size_t first;  // of its operands on the stack
  double sign;        // of a sum in the enclosing one
  bool spliced;
};

bool is_sum(int code) { return code == kPlus || code == kMinus || code == kNegate || code == kSumList; }

int operand_count(NlStream& stream, int code) {
  if (code == kSumList || code == kMinList || code == kMaxList) {
    const int count = stream.count();
    if (count == 0) stream.fail("this operator needs an operand");
    return count;
  }
  if ((code >= kPlus && code <= kLess && code != 4) || code == kConstantExponent || code == kConstantBase)
    return 2;
  if (code == kAbs || code == kNegate || (code >= kTanh && code <= kCos) || code == kAtan || code == kSquare)
    return 1;
  stream.fail(fmt::format("the operator o{} ({}) is not supported", code, unsupported_name(code)));
}

NodeId apply(Graph& graph, int code, std::span<const Term> operands) {
  if (is_sum(code)) return graph.sum(operands);
  NodeId a = operands.front().node;
  const NodeId b = operands.back().node;
  switch (code) {
    case kTimes: return graph.product(a, b);
    case kDivide: return graph.quotient(a, b);
    case kLess: return graph.binary(Op::max, graph.subtract(a, b), Graph::kZero);
    case kAbs: return graph.unary(Op::abs, a);
    case kTanh: return graph.unary(Op::tanh, a);
    case kTan: return graph.unary(Op::tan, a);
    case kSqrt: return graph.power(a, 0.5);
    case kSquare: return graph.power(a, 2);
    case kSin: return graph.unary(Op::sin, a);
    case kCos: return graph.unary(Op::cos, a);
    case kAtan: return graph.unary(Op::atan, a);
    case kLog: return graph.unary(Op::log, a);
    case kLog10: return graph.affine(std::numbers::log10e, graph.unary(Op::log, a));
    case kExp: return graph.unary(Op::exp, a);
    case kSinh:
    case kCosh: {
      const Term halves[] = {{graph.unary(Op::exp, a), 0.5},
                             {graph.unary(Op::exp, graph.affine(-1, a)), code == kSinh ? -0.5 : 0.5}};
      return graph.sum(halves);
    }
    case kMinList:
    case kMaxList:
      for (const Term& operand : operands)
        a = graph.binary(code == kMinList ? Op::min : Op::max, a, operand.node);
      return a;
    default: return graph.general_power(a, b);
  }
}

NodeId read_leaf(NlStream& stream, char letter, Graph& graph, std::span<const NodeId> leaves,
                 std::vector<int>& used) {
  if (letter == 'n') return graph.constant(stream.real());
  if (letter == 'l') return graph.constant(stream.integer());
  if (letter == 's') return graph.constant(stream.short_integer());
  if (letter == 'f' || letter == 'h') stream.fail("imported functions and strings are not supported");
  if (letter != 'v') stream.fail("expected an operator, a number or a variable");
  used.push_back(stream.index(leaves.size(), "variable"));
  const NodeId leaf = leaves[used.back()];
  if (leaf == kNoNode) stream.fail("this defined variable is used before its definition");
  return leaf;
}

// The sign with which the operator's next operand enters its sum.
double next_sign(const Pending& parent) {
  if (!is_sum(parent.code)) return 1;
  return parent.code == kNegate || (parent.code == kMinus && parent.missing == 1) ? -parent.sign
                                                                                  : parent.sign;
}

}  // namespace

NodeId read_expression(NlStream& stream, Graph& graph, std::span<const NodeId> leaves,
                       std::vector<int>& used) {
  std::vector<Pending> pending;
  std::vector<Term> operands;
  do {
    const char letter = stream.letter();
    const double sign = pending.empty() ? 1 : next_sign(pending.back());
    if (letter == 'o') {
      const int code = stream.integer();
      const bool spliced = is_sum(code) && !pending.empty() && is_sum(pending.back().code);
      pending.push_back({code, operand_count(stream, code), operands.size(), sign, spliced});
      continue;
    }
    operands.push_back({read_leaf(stream, letter, graph, leaves, used), sign});
    while (!pending.empty() && --pending.back().missing == 0) {
      const Pending done = pending.back();
      pending.pop_back();
      if (done.spliced) continue;
      const NodeId node = apply(graph, done.code, std::span(operands).subspan(done.first));
      operands.resize(done.first);
      operands.push_back({node, done.sign});
    }
  } while (!pending.empty());
  return operands[0].node;
}

}  // namespace stackel::nl
