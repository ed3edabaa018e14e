#include "subsolvers/nlp/dense_algebra.h"

// The matrices are tiny: vector kernels would only slow the build.
#define EIGEN_DONT_VECTORIZE
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace stackel {
namespace {

/// A pivot below this share of the largest counts as zero.
constexpr double kRankTolerance = 1e-11;

Eigen::MatrixXd to_eigen(const Matrix& a) {
  Eigen::MatrixXd copy(a.rows(), a.columns());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) copy(i, j) = a(i, j);
  }
  return copy;
}

Matrix columns_from(const Eigen::MatrixXd& a, int first) {
  Matrix copy(static_cast<int>(a.rows()), static_cast<int>(a.cols()) - first);
  for (int i = 0; i < copy.rows(); ++i) {
    for (int j = 0; j < copy.columns(); ++j) copy(i, j) = a(i, first + j);
  }
  return copy;
}

Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factorise(const Matrix& a) {
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(to_eigen(a));
  qr.setThreshold(kRankTolerance);
  return qr;
}

}  // namespace

Matrix Matrix::transposed() const {
  Matrix result(columns_, rows_);
  for (int i = 0; i < rows_; ++i) {
    for (int j = 0; j < columns_; ++j) result(j, i) = (*this)(i, j);
  }
  return result;
}

std::vector<double> Matrix::times(std::span<const double> vector) const {
  std::vector<double> result(rows_);
  for (int i = 0; i < rows_; ++i) {
    for (int j = 0; j < columns_; ++j) result[i] += (*this)(i, j) * vector[j];
  }
  return result;
}

Matrix Matrix::times(const Matrix& right) const {
  Matrix result(rows_, right.columns_);
  for (int i = 0; i < rows_; ++i) {
    for (int k = 0; k < columns_; ++k) {
      for (int j = 0; j < right.columns_; ++j) result(i, j) += (*this)(i, k) * right(k, j);
    }
  }
  return result;
}

std::vector<double> least_squares(const Matrix& a, std::span<const double> b) {
  Matrix side(1, a.rows());
  std::copy_n(b.begin(), a.rows(), side.data());
  return std::move(least_squares_of_rows(a, side)[0]);
}

std::vector<std::vector<double>> least_squares_of_rows(const Matrix& a, const Matrix& sides) {
  std::vector<std::vector<double>> x(sides.rows(), std::vector<double>(a.columns()));
  if (a.rows() == 0 || a.columns() == 0) return x;
  Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> decomposition(a.rows(), a.columns());
  decomposition.setThreshold(kRankTolerance);
  decomposition.compute(to_eigen(a));
  for (int k = 0; k < sides.rows(); ++k) {
    const Eigen::VectorXd right = Eigen::Map<const Eigen::VectorXd>(sides.data() + k * a.rows(), a.rows());
    const Eigen::VectorXd solution = decomposition.solve(right);
    std::copy_n(solution.data(), a.columns(), x[k].begin());
  }
  return x;
}

std::vector<int> independent_columns(const Matrix& a) {
  if (a.rows() == 0 || a.columns() == 0) return {};
  const auto qr = factorise(a);
  const int* order = qr.colsPermutation().indices().data();
  return {order, order + qr.rank()};
}

Matrix null_space(const Matrix& a) {
  if (a.rows() == 0 || a.columns() == 0) {
    Matrix identity(a.columns(), a.columns());
    for (int k = 0; k < a.columns(); ++k) identity(k, k) = 1;
    return identity;
  }
  const auto qr = factorise(a.transposed());
  return columns_from(qr.householderQ(), static_cast<int>(qr.rank()));
}

Spectrum symmetric_spectrum(const Matrix& a) {
  if (a.rows() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(to_eigen(a));
  const double* values = solver.eigenvalues().data();
  return {{values, values + a.rows()}, columns_from(solver.eigenvectors(), 0)};
}

}  // namespace stackel
