#include "random/random_model.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace stackel::sample {
namespace {

double apply(Function function, double value) {
  switch (function) {
    case Function::identity: return value;
    case Function::square: return value * value;
    case Function::cube: return value * value * value;
    case Function::sin: return std::sin(value);
    case Function::exp: return std::exp(value);
    case Function::abs: return std::abs(value);
    case Function::sqrt: return std::sqrt(value < 0 && value > -1e-13 ? 0 : value);  // sums round differently
    case Function::log: return std::log(value);
    case Function::reciprocal: return 1 / value;
    case Function::tanh: return std::tanh(value);
  }
  return value;
}

}  // namespace

double Formula::at(const Point& point) const {
  double sum = constant;
  for (const Product& product : products) {
    double value = product.coefficient;
    for (const Factor& factor : product.factors) {
      double argument = factor.offset;
      for (const Factor::Entry& entry : factor.entries) argument += entry.weight * point[entry.variable];
      value *= apply(factor.function, argument);
    }
    sum += value;
  }
  return sum;
}

double Definition::solved(const Point& point) const {
  const double target = value.at(point);
  if (function == Function::cube) return std::cbrt(target);
  return function == Function::exp ? std::log(std::max(target, 1e-3)) : target;  // far below every bound
}

Formula Definition::residual() const {
  Formula difference = value;
  difference.products.push_back({-1, {{function, {{variable, 1}}}}});
  return difference;
}

std::vector<int> Level::variables() const {
  std::vector<int> all = free;
  for (const Definition& definition : definitions) all.push_back(definition.variable);
  return all;
}

}  // namespace stackel::sample
