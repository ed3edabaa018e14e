#pragma once

#include <string>
#include <vector>

// Small random models as plain data. Nothing here shares code with the solver, which sees only their text.
namespace stackel::sample {

/// A value for each variable of a model, on every level.
using Point = std::vector<double>;

enum class Function { identity, square, cube, sin, exp, abs, sqrt, log, reciprocal, tanh };

/// A function of an affine form.
struct Factor {
  struct Entry {
    int variable;
    double weight;
  };

  Function function = Function::identity;
  std::vector<Entry> entries;
  double offset = 0;
};

struct Product {
  double coefficient = 1;
  std::vector<Factor> factors;
};

struct Formula {
  double constant = 0;
  std::vector<Product> products;

  /// Not finite where the formula is undefined.
  double at(const Point& point) const;
};

struct Variable {
  int lower = 0;
  int upper = 0;
  bool integer = false;
};

/// `body <= 0`, or `body = 0`.
struct Row {
  Formula body;
  bool equality = false;
};

/// The equality `function(variable) = value`, for a function with an inverse: identity, cube or exp.
struct Definition {
  int variable;
  Function function;
  Formula value;

  double solved(const Point& point) const;
  Formula residual() const;
};

/// The variables of one decision maker and the set that they range over.
struct Level {
  std::vector<int> free;
  std::vector<Definition> definitions;  ///< of the level's other variables
  std::vector<Row> rows;
  Formula objective;
  /// In the continuous variables, the rows are linear and the objective is linear or convex quadratic.
  bool quadratic = false;

  std::vector<int> variables() const;
};

/// For all `scenarios` there must be a `recourse`, which may consist of rows alone.
struct Requirement {
  Level scenarios;
  Level recourse;
};

struct RandomModel {
  std::vector<Variable> variables;
  Level leader;
  std::vector<Level> followers;
  std::vector<Requirement> requirements;
};

}  // namespace stackel::sample
