// Numbers, formulas and conditions.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "io/mod/interpreter.h"
#include "stackel/suggest.h"

namespace stackel::mod {
namespace {

constexpr std::pair<std::string_view, Op> kFunctions[] = {
    {"exp", Op::exp},   {"log", Op::log}, {"log10", Op::log}, {"sqrt", Op::power},
    {"sin", Op::sin},   {"cos", Op::cos}, {"tan", Op::tan},   {"atan", Op::atan},
    {"tanh", Op::tanh}, {"abs", Op::abs}, {"min", Op::min},   {"max", Op::max}};

double whole_operation(std::string_view operation, double a, double b) {
  if (operation == "less") return std::max(a - b, 0.0);
  if (b == 0) return std::nan("");
  return operation == "div" ? std::trunc(a / b) : std::fmod(a, b);
}

}  // namespace

Value Interpreter::evaluate(const Syntax& syntax) {
  if (syntax.form == Form::kNumber) return {syntax.number};
  const Descent descent(*this, syntax.text);
  const Value value = evaluate_form(syntax);
  if (std::isnan(value.number) || (value.varies() && std::isinf(value.number))) {
    fail(syntax.text, "the result of this operation is undefined or too large");
  }
  return value;
}

Value Interpreter::evaluate_form(const Syntax& syntax) {
  const std::vector<Syntax>& parts = syntax.children;
  switch (syntax.form) {
    case Form::kString: return {0, quoted(syntax.text).symbol};
    case Form::kName: return reference(syntax);
    case Form::kDual: return dual(syntax);
    case Form::kCall: return call(syntax);
    case Form::kSum: return sum(syntax);
    case Form::kIterated: return iterated(syntax);
    case Form::kBinary: return {whole_operation(syntax.text, number(parts[0]), number(parts[1]))};
    case Form::kProduct: {
      Value result{1};
      for (const Syntax& part : parts) {
        const Value factor = numeric(part);
        place_ = syntax.text;
        result = part.inverse ? divide(result, factor, part) : multiply(result, factor);
      }
      return result;
    }
    case Form::kPower: {
      const Value base = numeric(parts[0]);
      const Value exponent = numeric(parts[1]);
      place_ = syntax.text;
      if (!base.varies() && !exponent.varies()) return {apply_op(Op::power, base.number, exponent.number)};
      const NodeId base_node = node_of(base);
      return value_of(model_.graph.general_power(base_node, node_of(exponent)));
    }
    case Form::kIf: {
      const bool chosen = holds(parts[0]);
      const double repeats = std::exchange(repeats_, 1);  // the branch may be a rare one
      const Value value = chosen ? evaluate(parts[1]) : parts.size() > 2 ? evaluate(parts[2]) : Value{};
      repeats_ = repeats;
      return value;
    }
    case Form::kTuple: fail_list(syntax, "expected a number, found a tuple");
    case Form::kRange:
    case Form::kSetOperation:
    case Form::kBraces: fail(syntax.text, "expected a number, found a set");
    default: return {holds(syntax) ? 1.0 : 0.0};
  }
}

Value Interpreter::numeric(const Syntax& syntax) {
  const Value value = evaluate(syntax);
  if (value.symbol >= 0) {
    fail(syntax.text, fmt::format("expected a number, found the string '{}'", symbols_[value.symbol]));
  }
  return value;
}

double Interpreter::number(const Syntax& syntax) {
  const Value value = numeric(syntax);
  if (value.varies()) fail(syntax.text, "this must be a constant, but it depends on a variable");
  return value.number;
}

Member Interpreter::member(const Syntax& syntax) {
  const Value value = evaluate(syntax);
  if (value.varies()) fail(syntax.text, "a subscript or condition cannot depend on a variable");
  return {value.number, value.symbol};
}

NodeId Interpreter::node_of(Value value) {
  if (!value.varies()) return model_.graph.constant(value.number);
  return value.number == 1 ? value.node : model_.graph.affine(value.number, value.node);
}

Value Interpreter::value_of(NodeId node) const {
  return model_.graph.is_constant(node) ? Value{model_.graph[node].value} : Value{1, -1, node};
}

Value Interpreter::sum(const Syntax& syntax) {
  std::vector<Term> terms;
  double constant = 0;
  add_terms(syntax, 1, terms, constant);
  place_ = syntax.text;
  if (terms.empty()) return {constant};
  if (terms.size() == 1 && constant == 0) return {terms[0].coefficient, -1, terms[0].node};
  return value_of(model_.graph.sum(terms, constant));
}

// Nested sums are gathered into one list, so that each term is handled once.
void Interpreter::add_terms(const Syntax& syntax, double sign, std::vector<Term>& terms, double& constant) {
  const Descent descent(*this, syntax.text);
  if (syntax.form == Form::kSum) {
    for (const Syntax& term : syntax.children) add_terms(term, term.inverse ? -sign : sign, terms, constant);
  } else if (syntax.form == Form::kIterated && syntax.text == "sum") {
    for_each(syntax.children[0], [&](Key) { add_terms(syntax.children[1], sign, terms, constant); });
  } else if (const Value value = numeric(syntax); value.varies()) {
    terms.push_back({value.node, sign * value.number});
  } else {
    constant += sign * value.number;
  }
}

Value Interpreter::multiply(Value left, Value right) {
  const double factor = left.number * right.number;
  if (factor == 0) return {};
  if (!left.varies() || !right.varies()) return {factor, -1, std::max(left.node, right.node)};
  return {factor, -1, model_.graph.product(left.node, right.node)};
}

Value Interpreter::divide(Value left, Value right, const Syntax& divisor) {
  if (right.number == 0) fail(divisor.text, "division by zero");
  if (!right.varies()) return {left.number / right.number, -1, left.node};
  const NodeId top = left.varies() ? left.node : Graph::kOne;
  return {left.number / right.number, -1, model_.graph.quotient(top, right.node)};
}

Value Interpreter::extreme(Op op, Value left, Value right) {
  if (!left.varies() && !right.varies()) return {apply_op(op, left.number, right.number)};
  const double neutral = op == Op::min ? kInfinity : -kInfinity;
  if (!left.varies() && left.number == neutral) return right;
  if (!right.varies() && right.number == neutral) return left;
  const NodeId first = node_of(left);
  return value_of(model_.graph.binary(op, first, node_of(right)));
}

Value Interpreter::iterated(const Syntax& syntax) {
  const std::string_view word = syntax.text;
  if (word == "sum") return sum(syntax);
  if (word == "exists" || word == "forall") return {holds(syntax) ? 1.0 : 0.0};
  if (is_set(syntax)) fail(word, "expected a number, found a set");
  Value result{word == "prod" ? 1 : word == "min" ? kInfinity : -kInfinity};
  for_each(syntax.children[0], [&](Key) {
    const Value next = numeric(syntax.children[1]);
    place_ = word;
    result =
        word == "prod" ? multiply(result, next) : extreme(word == "min" ? Op::min : Op::max, result, next);
  });
  return result;
}

Value Interpreter::call(const Syntax& syntax) {
  const std::string_view name = syntax.text;
  const auto* const function = std::find_if(std::begin(kFunctions), std::end(kFunctions),
                                            [&](const auto& entry) { return entry.first == name; });
  if (function == std::end(kFunctions)) return constant_call(syntax);
  const Op op = function->second;
  if (!is_binary(op) && syntax.children.size() > 1)
    fail_list(syntax, fmt::format("'{}' takes one argument", name));
  Value value = numeric(syntax.children[0]);
  for (std::size_t k = 1; k < syntax.children.size(); ++k) {
    const Value next = numeric(syntax.children[k]);
    place_ = name;
    value = extreme(op, value, next);
  }
  place_ = name;
  if (is_binary(op)) return value;
  if (!value.varies()) {
    return {name == "log10" && value.number > 0 ? std::log10(value.number) : apply_op(op, value.number, 0.5)};
  }
  const NodeId operand = node_of(value);
  value = value_of(op == Op::power ? model_.graph.power(operand, 0.5) : model_.graph.unary(op, operand));
  if (name == "log10") value.number *= std::numbers::log10e;
  return value;
}

// The functions that take constants only.
Value Interpreter::constant_call(const Syntax& syntax) {
  using Function = double (*)(double);
  const std::pair<std::string_view, Function> functions[] = {
      {"floor", std::floor}, {"ceil", std::ceil}, {"round", std::round}, {"trunc", std::trunc},
      {"asin", std::asin},   {"acos", std::acos}, {"sinh", std::sinh},   {"cosh", std::cosh}};
  const std::string_view name = syntax.text;
  std::vector<std::string_view> known = {"card", "first", "last", "member", "ord",
                                         "ord0", "next",  "prev", "nextw",  "prevw"};
  if (std::find(known.begin(), known.end(), name) != known.end()) return ordered_call(syntax);
  for (const auto& [label, function] : functions) {
    known.push_back(label);
    if (label != name) continue;
    if (syntax.children.size() > 1) fail_list(syntax, fmt::format("'{}' takes one argument", name));
    const Value argument = numeric(syntax.children[0]);
    if (argument.varies()) fail(name, fmt::format("'{}' is supported for constants only", name));
    return {function(argument.number)};
  }
  if (find_entity(name) != nullptr) {
    fail(name, fmt::format("'{}' is not a function; subscripts go in [ ], and a product needs '*'", name));
  }
  for (const auto& entry : kFunctions) known.push_back(entry.first);
  fail(name, fmt::format("unknown function '{}'{}", name,
                         name == "ln" ? "; the natural logarithm is 'log'" : suggestion(name, known)));
}

bool Interpreter::compare(std::string_view relation, Member left, Member right) const {
  if (relation == "=" || relation == "==") return left == right;
  if (relation == "<>" || relation == "!=") return left != right;
  if ((left.symbol < 0) != (right.symbol < 0)) fail(relation, "a number and a string have no order");
  if (left == right) return relation.ends_with("=");
  const bool less =
      left.symbol < 0 ? left.number < right.number : symbols_[left.symbol] < symbols_[right.symbol];
  return less == relation.starts_with("<");
}

bool Interpreter::holds(const Syntax& syntax) {
  const Descent descent(*this, syntax.text);
  const std::vector<Syntax>& parts = syntax.children;
  const auto part_holds = [this](const Syntax& part) { return holds(part); };
  switch (syntax.form) {
    case Form::kAnd: return std::all_of(parts.begin(), parts.end(), part_holds);
    case Form::kOr: return std::any_of(parts.begin(), parts.end(), part_holds);
    case Form::kNot: return !holds(parts[0]);
    case Form::kCompare: return compare(syntax.text, member(parts[0]), member(parts[1]));
    case Form::kIn: return contains(parts[1], tuple_of(parts[0])) != parts[1].inverse;
    case Form::kWithin: {
      const SharedSet inner = set_of(parts[0]);
      int position = 0;
      while (position < inner->size() && contains(parts[1], (*inner)[position])) ++position;
      return (position == inner->size()) != parts[1].inverse;
    }
    default: break;
  }
  if (syntax.form != Form::kIterated || (syntax.text != "exists" && syntax.text != "forall")) {
    return number(syntax) != 0;
  }
  const bool sought = syntax.text == "exists";
  bool found = false;
  for_each(parts[0], [&](Key) { found = found || holds(parts[1]) == sought; });
  return found == sought;
}

}  // namespace stackel::mod
