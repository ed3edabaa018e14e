#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "api/access.h"
#include "stackel/error.h"

namespace stackel {
namespace {

using Api = ApiAccess;

/// Builds on the operands' graph; plain numbers are folded in a scratch graph, by the same rules.
template <class Build>
Expr combine(const Expr& a, const Expr& b, Build build) {
  const Api::Owner owner = Api::common_owner(a, b);
  if (!owner) {
    Graph scratch;
    const NodeId first = scratch.constant(Api::constant(a));
    const NodeId folded = build(scratch, first, scratch.constant(Api::constant(b)));
    return scratch[folded].value;
  }
  const NodeId first = Api::node(a, *owner);
  return Api::wrap(owner, build(owner->graph, first, Api::node(b, *owner)));
}

Expr unary(Op op, const Expr& a) {
  return combine(a, 0, [op](Graph& graph, NodeId operand, NodeId) { return graph.unary(op, operand); });
}

Expr binary(Op op, const Expr& a, const Expr& b) {
  return combine(a, b,
                 [op](Graph& graph, NodeId first, NodeId second) { return graph.binary(op, first, second); });
}

Expr scaled(double factor, const Expr& a) {
  Expr result;
  Api::accumulate(result, factor, a);
  return result;
}

/// a - b in [lower, upper]; a number on the right moves into the bounds, so that it may be infinite.
Relation compare(const Expr& a, const Expr& b, double lower, double upper) {
  if (!Api::is_number(b) || std::isfinite(Api::constant(b))) return {a - b, lower, upper};
  return {a, lower == 0 ? Api::constant(b) : lower, upper == 0 ? Api::constant(b) : upper};
}

}  // namespace

Api::Owner ApiAccess::common_owner(const Expr& a, const Expr& b) {
  if (a.model_ && b.model_ && a.model_ != b.model_) {
    throw InputError("a formula mixes the variables of two different models");
  }
  return a.model_ ? a.model_ : b.model_;
}

NodeId ApiAccess::node(const Expr& expr, ModelData& model) {
  if (expr.model_ && expr.model_.get() != &model)
    throw InputError("a formula uses another model's variables");
  if (expr.term_count_ == 0) return model.graph.constant(expr.constant_);
  return model.graph.sum({expr.terms_->data(), expr.term_count_}, expr.constant_);
}

Expr ApiAccess::wrap(Owner model, NodeId node) {
  Expr expr;
  expr.model_ = std::move(model);
  expr.terms_ = std::make_shared<std::vector<Term>>(1, Term{node, 1});
  expr.term_count_ = 1;
  return expr;
}

void ApiAccess::accumulate(Expr& sum, double factor, const Expr& other) {
  sum.model_ = common_owner(sum, other);
  const std::size_t added = other.term_count_;
  const std::shared_ptr<std::vector<Term>> source = other.terms_;
  sum.constant_ += factor * other.constant_;
  if (added == 0) return;
  if (!sum.terms_) {
    sum.terms_ = std::make_shared<std::vector<Term>>();
  } else if (sum.terms_->size() != sum.term_count_) {  // another sum has already grown from this one
    sum.terms_ =
        std::make_shared<std::vector<Term>>(sum.terms_->data(), sum.terms_->data() + sum.term_count_);
  }
  for (std::size_t k = 0; k < added; ++k) {
    const Term term = (*source)[k];
    sum.terms_->push_back({term.node, factor * term.coefficient});
  }
  sum.term_count_ += added;
  // Repeated doubling, as in e = e + e, would otherwise grow the list exponentially.
  if (added > 1 && 2 * added >= sum.term_count_ && sum.term_count_ > 64) {
    const Owner model = sum.model_;
    sum = wrap(model, node(sum, *model));
  }
}

Expr& Expr::operator+=(const Expr& other) {
  if (term_count_ < other.term_count_) return *this = other + *this;  // grow the longer list
  Api::accumulate(*this, 1, other);
  return *this;
}

Expr& Expr::operator-=(const Expr& other) {
  Api::accumulate(*this, -1, other);
  return *this;
}

Expr& Expr::add_term(double factor, const Expr& other) {
  Api::accumulate(*this, factor, other);
  return *this;
}

Expr& Expr::operator*=(const Expr& other) {
  if (Api::is_number(other)) return *this = scaled(other.constant_, *this);
  return *this = Api::is_number(*this) ? scaled(constant_, other) : binary(Op::product, *this, other);
}

Expr& Expr::operator/=(const Expr& other) { return *this = binary(Op::quotient, *this, other); }

std::string Expr::to_string() const {
  return model_ ? model_->format(Api::node(*this, *model_)) : fmt::format("{}", constant_);
}

const std::string& Var::name() const { return Api::owner(*this)->variables[index_].name; }
double Var::lower() const { return Api::owner(*this)->variables[index_].lower; }
double Var::upper() const { return Api::owner(*this)->variables[index_].upper; }
bool Var::is_integer() const { return Api::owner(*this)->variables[index_].integer; }
void Var::set_bounds(double lower, double upper) { Api::owner(*this)->set_bounds(index_, lower, upper); }

void Var::set_start(double value) {
  if (!std::isfinite(value)) throw InputError(fmt::format("the start of '{}' must be finite", name()));
  Api::owner(*this)->variables[index_].start = value;
}

Expr operator-(const Expr& a) { return scaled(-1, a); }
Expr operator+(Expr a, const Expr& b) { return a += b; }
Expr operator-(Expr a, const Expr& b) { return a -= b; }
Expr operator*(Expr a, const Expr& b) { return a *= b; }
Expr operator/(Expr a, const Expr& b) { return a /= b; }

Expr pow(const Expr& base, const Expr& exponent) {
  return combine(base, exponent, [](Graph& graph, NodeId a, NodeId b) { return graph.general_power(a, b); });
}

Expr exp(const Expr& a) { return unary(Op::exp, a); }
Expr log(const Expr& a) { return unary(Op::log, a); }
Expr log10(const Expr& a) { return std::numbers::log10e * log(a); }
Expr sqrt(const Expr& a) { return pow(a, 0.5); }
Expr sin(const Expr& a) { return unary(Op::sin, a); }
Expr cos(const Expr& a) { return unary(Op::cos, a); }
Expr tan(const Expr& a) { return unary(Op::tan, a); }
Expr atan(const Expr& a) { return unary(Op::atan, a); }
Expr tanh(const Expr& a) { return unary(Op::tanh, a); }
Expr abs(const Expr& a) { return unary(Op::abs, a); }
Expr min(const Expr& a, const Expr& b) { return binary(Op::min, a, b); }
Expr max(const Expr& a, const Expr& b) { return binary(Op::max, a, b); }

Relation operator<=(const Expr& a, const Expr& b) { return compare(a, b, -kInfinity, 0); }
Relation operator>=(const Expr& a, const Expr& b) { return compare(a, b, 0, kInfinity); }
Relation operator==(const Expr& a, const Expr& b) { return compare(a, b, 0, 0); }
Relation between(double lower, const Expr& body, double upper) { return {body, lower, upper}; }

}  // namespace stackel
