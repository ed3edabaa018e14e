#pragma once

#include "evaluate/envelope.h"
#include "evaluate/point_evaluator.h"
#include "evaluate/propagator.h"

namespace stackel {

/// A linear relaxation of a region: a column for each variable and nonlinear slot, bounded by McCormick's
/// inequalities and by supporting lines. Every row is loosened by the rounding errors made in forming it.
/// Rebuilding it allocates nothing once its buffers have grown.
class Relaxation {
 public:
  explicit Relaxation(const CompiledProblem& problem);

  struct Column {
    int slot;
    double scale;  // the slot's value is scale times the column's; a power of two near the range's width
    Interval bounds;
  };

  struct Row {
    int begin;
    int end;
    int origin;  // the slot that it relaxes
    Interval bounds;
  };

  /// `ranges` and `propagator` must stay as they are while the relaxation is used.
  void build(std::span<const Interval> ranges, const Propagator& propagator);
  /// Adds the tangents that cut off a solution. Returns how many.
  int separate(std::span<const double> solution);
  /// Adds the tangents at a point, as far as it lies in the region.
  void touch(const PointEvaluator& point);

  const std::vector<Column>& columns() const { return columns_; }
  const std::vector<Row>& rows() const { return rows_; }
  std::span<const int> indices(const Row& row) const {
    return {&indices_[row.begin], &indices_[row.end - 1] + 1};
  }
  std::span<const double> values(const Row& row) const {
    return {&values_[row.begin], &values_[row.end - 1] + 1};
  }

  /// Writes a cost for each column, and returns an offset: the slot's value lies in offset + cost . columns.
  Interval linear_form(int slot, std::vector<double>& costs) const;
  /// What a solution takes a slot's value to be.
  double value(int slot, std::span<const double> solution) const;
  /// The slot's own column, or -1.
  int column_of(int slot) const { return column_of_[slot]; }

 private:
  struct Entry {
    int column;
    double coefficient;
  };
  /// A slot's value as a linear function of the columns, to within `error`.
  struct Form {
    int begin = 0;
    int end = 0;
    double constant = 0;
    double error = 0;
  };

  bool is_thin(int slot) const;
  void make_constant(int slot);
  void make_column(int slot);
  void make_combination(int slot);
  void relax_sum(int slot);
  void relax_binary(int slot);
  void relax_unary(int slot);
  void add_mccormick(int product, int a, int b, int origin);
  bool add_line(int slot, const Curve& curve, double slope, bool under, bool over,
                std::span<const double> must_cut = {});
  void add_tangent(int slot, const Curve& curve, double t);
  Curve curve_of(int slot) const;

  void add(int slot, double factor, double factor_error = 0);
  void emit(Interval bounds, int origin);
  void reset();

  const CompiledProblem& problem_;
  const Tape& tape_;
  std::span<const Interval> ranges_;
  std::vector<Form> forms_;
  std::vector<Entry> entries_;
  std::vector<int> column_of_;
  std::vector<int> curved_;  // the unary slots that have a column
  std::vector<Column> columns_;
  std::vector<double> sizes_;  // the magnitude of each column
  std::vector<Row> rows_;
  std::vector<int> indices_;
  std::vector<double> values_;

  // The combination of forms being built.
  std::vector<double> dense_;
  std::vector<char> present_;
  std::vector<int> touched_;
  double constant_ = 0;
  double error_ = 0;
};

}  // namespace stackel
