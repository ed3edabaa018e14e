#include "methods/hybrid/slopes.h"

#include <numeric>

#include "methods/hybrid/scatter.h"

namespace stackel {
namespace {

/// The rows' gradients at points scattered widely around `own`, one above the other.
Matrix scattered_gradients(LowerLevel& level, std::span<const double> own) {
  const LocalProblem& local = level.local(level.box_at(own), own);
  const std::vector<double> steps = even_steps(level.own_count());
  const int rows = static_cast<int>(local.rows.size());
  const int samples = 6 + level.own_count() / std::max(rows, 1);
  std::vector<int> all(level.size());
  std::iota(all.begin(), all.end(), 0);
  double radius = 1;
  for (const double value : own) radius = std::max(radius, 4 * std::abs(value));
  Matrix gradients(samples * rows, level.size());
  std::vector<double> point(own.begin(), own.end());
  for (int sample = 0; sample < samples; ++sample) {
    for (int k = 0; k < level.own_count(); ++k)
      point[k] = local.box[k].clamp(own[k] + radius * (2 * std::fmod((sample + 1) * steps[k], 1) - 1));
    local.evaluator.move_to(point);
    for (int i = 0; i < rows; ++i)
      local.write_gradient(local.rows[i]->function, all, &gradients(sample * rows + i, 0));
  }
  normalise_rows(gradients);
  return gradients;
}

bool solves(const Matrix& matrix, std::span<const double> solution, const double* side) {
  const std::vector<double> product = matrix.times(solution);
  double miss = 0;
  double size = 0;
  for (std::size_t i = 0; i < product.size(); ++i) {
    miss += std::abs(product[i] - side[i]);
    size += std::abs(side[i]);
  }
  return miss <= 1e-8 * size;
}

}  // namespace

Matrix tidied(Matrix slopes) {
  const std::span<double> entries(slopes.data(), static_cast<std::size_t>(slopes.rows()) * slopes.columns());
  for (double& slope : entries) {
    if (!(std::abs(slope) > 1e-12 && std::abs(slope) < 1e8)) slope = 0;
    const double scale = slope == 0 ? 1 : std::pow(10, 8 - std::floor(std::log10(std::abs(slope))));
    const double rounded = std::round(slope * scale) / scale;
    if (std::abs(rounded - slope) <= 1e-12 * std::abs(slope)) slope = rounded;
  }
  return slopes;
}

// A shift is a move of the point that makes up for the parameter's in every row, wherever the point is.
Matrix shifts_of_the_set(LowerLevel& level, std::span<const double> own) {
  const int count = level.own_count();
  const Matrix gradients = scattered_gradients(level, own);
  Matrix by_own(gradients.rows(), count);
  Matrix drifts(level.size() - count, gradients.rows());
  for (int i = 0; i < gradients.rows(); ++i) {
    for (int k = 0; k < count; ++k) by_own(i, k) = level.is_integer(k) ? 0 : gradients(i, k);
    for (int p = 0; p < drifts.rows(); ++p) drifts(p, i) = -gradients(i, count + p);
  }
  Matrix slopes(count, drifts.rows());
  if (count == 0) return slopes;
  const std::vector<std::vector<double>> rates = least_squares_of_rows(by_own, drifts);
  for (int p = 0; p < slopes.columns(); ++p) {
    if (!solves(by_own, rates[p], &drifts(p, 0))) continue;
    for (int k = 0; k < count; ++k) slopes(k, p) = level.is_integer(k) ? 0 : rates[p][k];
  }
  return slopes;
}

}  // namespace stackel
