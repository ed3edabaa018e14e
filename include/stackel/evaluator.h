#pragma once

#include <vector>

#include "stackel/model.h"
#include "stackel/result.h"

namespace stackel {

/// The values of a model's formulas at the point of a result.
class Evaluator {
 public:
  Evaluator(Model model, const Result& result);
  /// For the model that holds this formula, whose variables are matched with the result's by name.
  Evaluator(const Expr& formula, const Result& result);

  /// Throws InputError for another model's formula, and where the result lacks a value that it needs.
  double operator()(const Expr& formula);

 private:
  Model model_;
  Status status_;
  bool has_point_;
  std::vector<double> point_;
};

}  // namespace stackel
