#include "lower_level/linear/intersection_cut.h"

#include <cmath>

namespace stackel {
namespace {

constexpr double kLeastDepth = 1e-5;  // of the vertex inside a facet, relative to the facet's coefficients
constexpr double kNegligibleShare = 1e-6;

}  // namespace

bool IntersectionCut::start(NodeSolver& node) {
  node_ = &node;
  edges_ = node.lp().nonbasic_variables();
  const LpData& data = node.lp().data();
  directions_.resize(edges_.size());
  for (size_t k = 0; k < edges_.size(); ++k) {
    const int index = edges_[k].index;
    const int row = index - data.column_count();
    const double lower = row < 0 ? data.lower[index] : data.rows.lower[row];
    const double upper = row < 0 ? data.upper[index] : data.rows.upper[row];
    const double value = edges_[k].value;
    directions_[k] = lower == upper ? 0 : value == lower ? 1 : value == upper ? -1 : std::nan("");
  }
  weights_.assign(edges_.size(), 0);
  return usable_ = !edges_.empty();
}

void IntersectionCut::add_facet(std::span<const int> columns, std::span<const double> values, double sign,
                                double escape) {
  double depth = -escape;
  double largest = 0;
  for (size_t k = 0; k < columns.size(); ++k) {
    depth += sign * values[k] * node_->lp().primal()[columns[k]];
    largest = std::max(largest, std::abs(values[k]));
  }
  usable_ = usable_ && depth > kLeastDepth * largest + 1e-9 * std::abs(escape);
  if (!usable_) return;
  rates_.assign(edges_.size(), 0);
  node_->lp().add_rates(columns, values, rates_);
  for (size_t k = 0; k < edges_.size(); ++k) {
    if (std::abs(rates_[k]) <= 1e-14 * largest) continue;
    if (std::isnan(directions_[k]) || std::isnan(rates_[k])) usable_ = false;
    weights_[k] = std::max(weights_[k], -sign * rates_[k] * directions_[k] / depth);
  }
}

std::optional<Cut> IntersectionCut::finish() {
  if (!usable_) return std::nullopt;
  const LpData& data = node_->lp().data();
  dense_.assign(data.column_count(), 0);
  double side = 1 - 1e-6;
  for (size_t k = 0; k < edges_.size(); ++k) {
    if (weights_[k] == 0) continue;
    const int index = edges_[k].index;
    const int row = index - data.column_count();
    // An integer that moves at all moves by one, which then meets the cut alone.
    const double weight =
        directions_[k] * (row < 0 && node_->milp().integer[index] ? std::min(weights_[k], 1.0) : weights_[k]);
    side += weight * edges_[k].value - 1e-10 * std::abs(weight * edges_[k].value);
    if (row < 0) {
      dense_[index] += weight;
      continue;
    }
    for (size_t l = 0; l < data.rows.columns(row).size(); ++l)
      dense_[data.rows.columns(row)[l]] += weight * data.rows.values(row)[l];
  }
  return tidy(side);
}

// Moves fixed columns and tiny coefficients to the side, by their bounds, and scales the rest.
std::optional<Cut> IntersectionCut::tidy(double side) {
  double largest = 0;
  for (int j = 0; j < static_cast<int>(dense_.size()); ++j) {
    if (node_->lower(j) < node_->upper(j)) largest = std::max(largest, std::abs(dense_[j]));
  }
  Cut cut;
  cut.columns.reserve(dense_.size());
  cut.values.reserve(dense_.size());
  double activity = 0;
  for (int j = 0; j < static_cast<int>(dense_.size()); ++j) {
    const double value = dense_[j];
    if (value == 0) continue;
    if (node_->lower(j) == node_->upper(j) || std::abs(value) < kNegligibleShare * largest) {
      side -= value * (value > 0 ? node_->upper(j) : node_->lower(j));
      continue;
    }
    cut.add(j, value / largest);
    activity += value * node_->lp().primal()[j];
  }
  if (!(side - activity > std::max(0.5, 1e-4 * largest))) return std::nullopt;
  cut.lower = cut.columns.empty() ? 1 : side / largest;
  return cut;
}

}  // namespace stackel
