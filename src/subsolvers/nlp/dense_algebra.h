#pragma once

#include <span>
#include <vector>

#include "model/fields.h"

namespace stackel {

/// A small dense matrix, stored by rows.
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns)
      : rows_(rows), columns_(columns), entries_(static_cast<std::size_t>(rows) * columns) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  bool has_shape(int rows, int columns) const {
    return rows_ == rows && columns_ == columns &&
           entries_.size() == static_cast<std::size_t>(rows) * columns;
  }
  double& operator()(int row, int column) { return entries_[row * columns_ + column]; }
  double operator()(int row, int column) const { return entries_[row * columns_ + column]; }
  double* data() { return entries_.data(); }
  const double* data() const { return entries_.data(); }

  Matrix transposed() const;
  std::vector<double> times(std::span<const double> vector) const;
  Matrix times(const Matrix& right) const;

  STACKEL_FIELDS(rows_, columns_, entries_)

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<double> entries_;
};

/// The shortest x that minimises |a x - b|, whatever the rank of a.
std::vector<double> least_squares(const Matrix& a, std::span<const double> b);
/// The same for each row of `sides`, with one decomposition.
std::vector<std::vector<double>> least_squares_of_rows(const Matrix& a, const Matrix& sides);

/// As many independent columns as the matrix has, the best conditioned first.
std::vector<int> independent_columns(const Matrix& a);

/// An orthonormal basis of the solutions of a x = 0, as columns.
Matrix null_space(const Matrix& a);

struct Spectrum {
  std::vector<double> values;  // ascending
  Matrix vectors;              // as columns
};

Spectrum symmetric_spectrum(const Matrix& a);

}  // namespace stackel
