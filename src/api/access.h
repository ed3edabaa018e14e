#pragma once

#include "model/model_data.h"
#include "stackel/expr.h"

namespace stackel {

/// The bridge between the public handles and the model's graph.
struct ApiAccess {
  using Owner = std::shared_ptr<ModelData>;

  static const Owner& owner(const Expr& expr) { return expr.model_; }
  /// The model that two operands share; null if both are numbers. Throws if they come from different models.
  static Owner common_owner(const Expr& a, const Expr& b);
  static double constant(const Expr& expr) { return expr.constant_; }
  static bool is_number(const Expr& expr) { return expr.term_count_ == 0; }

  static NodeId node(const Expr& expr, ModelData& model);
  static Expr wrap(Owner model, NodeId node);
  static Var variable(const Owner& model, int index) { return {wrap(model, model->node(index)), index}; }

  /// sum += factor * other
  static void accumulate(Expr& sum, double factor, const Expr& other);
};

}  // namespace stackel
