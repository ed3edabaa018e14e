#include "subsolvers/lp/simplex/hessian.h"

#include <algorithm>

namespace stackel {

void Hessian::load(const LpData& data) {
  using kernels::kLanes;
  columns_.clear();
  bands_.clear();
  if (data.quadratic.empty()) return;
  std::vector<int> position(data.column_count(), -1);
  for (const QuadraticCost& term : data.quadratic) position[term.first] = position[term.second] = 0;
  for (int j = 0; j < data.column_count(); ++j) {
    if (position[j] < 0) continue;
    position[j] = static_cast<int>(columns_.size());
    columns_.push_back(j);
    bands_.push_back({position[j], position[j], 0});
  }
  for (const QuadraticCost& term : data.quadratic) {
    const int low = position[std::min(term.first, term.second)];
    const int high = position[std::max(term.first, term.second)];
    bands_[low].end = std::max(bands_[low].end, high);
    bands_[high].begin = std::min(bands_[high].begin, low);
  }
  size_t size = 0;
  for (Band& band : bands_) {
    band = {band.begin / kLanes * kLanes, (band.end / kLanes + 1) * kLanes, size};
    size += band.end - band.begin;
  }
  entries_.assign(size, 0);
  const auto at = [&](int row, int column) -> double& {
    return entries_[bands_[row].offset + column - bands_[row].begin];
  };
  for (const QuadraticCost& term : data.quadratic) {
    at(position[term.first], position[term.second]) += term.value;
    at(position[term.second], position[term.first]) += term.value;
  }
  gathered_.assign(bands_.back().end, 0);
  product_.assign(bands_.back().end, 0);
}

void Hessian::multiply(const double* vector, double* product) const {
  std::fill_n(product, length(), 0.0);
  for (size_t i = 0; i < bands_.size(); ++i) {
    if (vector[i] == 0) continue;
    const Band& band = bands_[i];
    kernels::add_multiple(product + band.begin, &entries_[band.offset], vector[i], band.end - band.begin);
  }
}

void Hessian::add_gradient(std::span<const double> point, std::span<double> gradient) {
  for (size_t i = 0; i < columns_.size(); ++i) gathered_[i] = point[columns_[i]];
  multiply(gathered_.data(), product_.data());
  for (size_t i = 0; i < columns_.size(); ++i) gradient[columns_[i]] += product_[i];
}

}  // namespace stackel
