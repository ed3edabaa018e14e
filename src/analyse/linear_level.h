#pragma once

#include <optional>
#include <vector>

#include "evaluate/interval.h"
#include "model/algebra.h"
#include "model/model_data.h"

namespace stackel {

/// A block whose rows are linear, and whose objective is at most quadratic. Entries called `outer` or
/// `prices` refer to the model's variables of the levels above, and all others to `columns`.
struct LinearLevel {
  struct Column {
    int variable;
    Interval bounds;
    bool integer;
    double cost = 0;
    std::vector<LinearEntry> prices;  ///< what the levels above add to the cost
  };
  /// own + outer >= side, or equal to it. A constraint with two sides gives two of these.
  struct Row {
    int constraint;
    std::vector<LinearEntry> own;
    std::vector<LinearEntry> outer;
    double side;
    bool is_equality = false;
    bool is_mirror = false;  ///< the other side of the row before it
  };

  /// Over the bounds of the columns, and of the model's other variables.
  Interval range_of_own(const Row& row) const;
  /// What the own terms must reach.
  Interval range_of_side(const Row& row) const;
  /// The objective's derivative by each column.
  std::vector<Interval> slopes() const;

  const ModelData* model;
  std::vector<Column> columns;
  std::vector<Row> rows;
  std::vector<QuadraticEntry> curvature;
  Polynomial offset;  ///< the terms of the objective without a column
};

/// Nothing unless the block's objective and these constraints have that form.
std::optional<LinearLevel> linear_level(const ModelData& model, int block, std::span<const int> constraints);

/// Is it an integer with two values?
bool is_switch(const VariableData& variable);

}  // namespace stackel
