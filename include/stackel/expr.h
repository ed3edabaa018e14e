#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace stackel {

struct ModelData;
struct Term;

/// A formula over one model's variables. Copies are cheap, and adding n terms one by one takes time linear in
/// n.
class Expr {
 public:
  Expr(double constant = 0) : constant_(constant) {}  // NOLINT(google-explicit-constructor)

  Expr& operator+=(const Expr& other);
  Expr& operator-=(const Expr& other);
  Expr& operator*=(const Expr& other);
  Expr& operator/=(const Expr& other);
  /// The same as `*this += factor * other`, and faster in a long loop.
  Expr& add_term(double factor, const Expr& other);

  /// The formula in the model language.
  std::string to_string() const;

 private:
  friend struct ApiAccess;

  std::shared_ptr<ModelData> model_;          // null for a plain number
  std::shared_ptr<std::vector<Term>> terms_;  // may be shared with longer sums that begin with this one
  std::size_t term_count_ = 0;
  double constant_ = 0;
};

/// A decision variable, made by Block::var.
class Var : public Expr {
 public:
  const std::string& name() const;
  double lower() const;
  double upper() const;
  bool is_integer() const;
  /// These take effect at the next solve. Equal bounds make the variable a parameter.
  void set_bounds(double lower, double upper);
  void set_start(double value);
  /// The position among the model's variables.
  int index() const { return index_; }

 private:
  friend struct ApiAccess;
  Var(Expr expr, int index) : Expr(std::move(expr)), index_(index) {}

  int index_;
};

/// `lower <= body <= upper`, ready to be given to Block::subject_to.
struct Relation {
  Expr body;
  double lower;
  double upper;
};

Expr operator-(const Expr& a);
Expr operator+(Expr a, const Expr& b);
Expr operator-(Expr a, const Expr& b);
Expr operator*(Expr a, const Expr& b);
Expr operator/(Expr a, const Expr& b);

Expr pow(const Expr& base, const Expr& exponent);
Expr exp(const Expr& a);
Expr log(const Expr& a);
Expr log10(const Expr& a);
Expr sqrt(const Expr& a);
Expr sin(const Expr& a);
Expr cos(const Expr& a);
Expr tan(const Expr& a);
Expr atan(const Expr& a);
Expr tanh(const Expr& a);
Expr abs(const Expr& a);
Expr min(const Expr& a, const Expr& b);
Expr max(const Expr& a, const Expr& b);

Relation operator<=(const Expr& a, const Expr& b);
Relation operator>=(const Expr& a, const Expr& b);
Relation operator==(const Expr& a, const Expr& b);
Relation between(double lower, const Expr& body, double upper);

}  // namespace stackel
