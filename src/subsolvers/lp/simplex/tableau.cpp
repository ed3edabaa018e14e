#include "subsolvers/lp/simplex/tableau.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "model/numbers.h"

namespace stackel {
namespace {

constexpr double kMostColumnScaling = 0x1p40;

// 1e-9 after scaling, and where the precision allows also 1e-8 before it.
double tolerance_for(double scale) { return std::clamp(1e-8 * scale, 1e-12, 1e-9); }

}  // namespace

double power_of_two_below(double value) {
  constexpr uint64_t kExponentBits = 0x7ffULL << 52;
  return std::bit_cast<double>(std::bit_cast<uint64_t>(std::clamp(value, 0x1p-200, 0x1p200)) & kExponentBits);
}

void Tableau::load(const LpData& data) {
  slots = data.column_count();
  stride = std::max(1, (slots + kernels::kLanes - 1) / kernels::kLanes) * kernels::kLanes;
  pivots_since_rebuild = 0;
  variables.resize(slots);
  nonbasic.resize(slots);
  basic.clear();
  starts_.clear();
  matrix_.resize(std::max(matrix_.size(), static_cast<size_t>(data.rows.size()) * stride));
  blocks_.resize(stride / kernels::kLanes);
  reduced_costs.assign(stride, 0);
  scale_columns(data);
  for (int j = 0; j < slots; ++j) {
    Variable& variable = variables[j];
    set_bounds(j, data.lower[j], data.upper[j]);
    variable.value = std::min(std::max(0.0, variable.lower), variable.upper);
    variable.tolerance = tolerance_for(variable.scale);
    variable.place = ~j;
    nonbasic[j] = j;
  }
  while (held_rows() < data.rows.size()) append_row(data);
}

// Each column's scale is the geometric mean of its extreme entries, once every row's largest entry is one.
void Tableau::scale_columns(const LpData& data) {
  for (int j = 0; j < slots; ++j) variables[j] = {.lower = kInfinity, .upper = 0};
  for (int i = 0; i < data.rows.size(); ++i) {
    const auto columns = data.rows.columns(i);
    const auto values = data.rows.values(i);
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    const double inverse = 1 / largest;
    for (size_t k = 0; k < columns.size(); ++k) {
      Variable& extremes = variables[columns[k]];
      extremes.lower = std::min(extremes.lower, std::abs(values[k]) * inverse);
      extremes.upper = std::max(extremes.upper, std::abs(values[k]) * inverse);
    }
  }
  for (Variable& extremes : variables) {
    const double largest = extremes.upper;
    const double mean = largest > 0 ? std::sqrt(largest * std::max(extremes.lower, 1e-6 * largest)) : 1;
    extremes.scale = power_of_two_below(std::max(1.5 * mean, 1 / kMostColumnScaling));
  }
}

void Tableau::append_row(const LpData& data) {
  const int index = held_rows();
  const auto columns = data.rows.columns(index);
  const auto values = data.rows.values(index);
  double largest = 0;
  for (size_t k = 0; k < columns.size(); ++k)
    largest = std::max(largest, std::abs(values[k] / variables[columns[k]].scale));
  const double scale = largest > 0 ? 1 / power_of_two_below(largest) : 1;
  variables.push_back({data.rows.lower[index] * scale, data.rows.upper[index] * scale, 0, scale,
                       tolerance_for(scale), kAsleep});
  wake(data, index);
}

void Tableau::wake(const LpData& data, int index) {
  Variable& variable = variables[slots + index];
  variable.place = rows();
  basic.push_back(slots + index);
  starts_.push_back(static_cast<size_t>(variable.place) * stride);
  matrix_.resize(std::max(matrix_.size(), starts_.back() + stride));
  changed_.resize(std::max(changed_.size(), basic.size() + 1));
  targets_.resize(changed_.size());
  variable.value = write_row(data, index, row(variable.place));
}

void Tableau::put_to_sleep(int index) {
  const int last = rows() - 1;
  const int place = variables[slots + index].place;
  if (place != last) std::copy_n(row(last), stride, row(place));
  basic[place] = basic[last];
  variables[basic[place]].place = place;
  basic.pop_back();
  starts_.pop_back();
  variables[slots + index].place = kAsleep;
}

double Tableau::write_row(const LpData& data, int index, double* target) const {
  const auto columns = data.rows.columns(index);
  const auto values = data.rows.values(index);
  const double scale = variables[slots + index].scale;
  std::fill_n(target, stride, 0.0);
  double activity = 0;
  for (size_t k = 0; k < columns.size(); ++k) {
    const double entry = values[k] * scale / variables[columns[k]].scale;
    add_rates(columns[k], entry, target);
    activity += entry * variables[columns[k]].value;
  }
  return activity;
}

void Tableau::add_rates(int variable, double factor, double* rates) const {
  const int place = variables[variable].place;
  if (place < 0) {
    rates[~place] += factor;
  } else {
    kernels::add_multiple(rates, row(place), factor, stride);
  }
}

void Tableau::remove_rows(std::span<const int> removed) {
  for (const int index : removed) {
    const Variable& variable = variables[slots + index];
    if (!variable.is_basic()) {
      const int slot = ~variable.place;
      int best = 0;
      for (int i = 1; i < rows(); ++i) {
        if (std::abs(row(i)[slot]) > std::abs(row(best)[slot])) best = i;
      }
      pivot(best, slot);
    }
    if (!variable.sleeps()) put_to_sleep(index);
  }
  int kept = slots;
  size_t next = 0;
  for (int index = slots; index < static_cast<int>(variables.size()); ++index) {
    if (next < removed.size() && slots + removed[next] == index) {
      ++next;
      continue;
    }
    const int place = variables[index].place;
    if (place != kAsleep) (place >= 0 ? basic[place] : nonbasic[~place]) = kept;
    variables[kept++] = variables[index];
  }
  variables.resize(kept);
}

void Tableau::rebuild(const LpData& data) {
  was_basic_.resize(variables.size());
  for (int index = 0, place = 0; index < static_cast<int>(variables.size()); ++index) {
    was_basic_[index] = static_cast<char>(variables[index].is_basic());
    if (variables[index].sleeps()) continue;
    variables[index].place = index < slots ? ~index : place;
    (index < slots ? nonbasic[index] : basic[place++]) = index;
  }
  for (int i = 0; i < rows(); ++i) write_row(data, basic[i] - slots, row(i));
  for (int slot = 0; slot < slots; ++slot) {
    if (!was_basic_[slot]) continue;
    int best = -1;
    double largest = 1e-11;  // A column that depends on the others stays nonbasic.
    for (int i = 0; i < rows(); ++i) {
      if (was_basic_[basic[i]] || std::abs(row(i)[slot]) <= largest) continue;
      largest = std::abs(row(i)[slot]);
      best = i;
    }
    if (best >= 0) pivot(best, slot);
  }
  pivots_since_rebuild = 0;
  compute_basic_values();
}

void Tableau::set_bounds(int variable, double lower, double upper) {
  Variable& target = variables[variable];
  target.lower = lower * target.scale;
  target.upper = upper * target.scale;
}

void Tableau::copy_changed_rows() {
  const size_t size = static_cast<size_t>(rows()) * stride;
  for (const int index : changed_rows()) {
    if (starts_[index] >= size) continue;
    std::copy_n(row(index), stride, row(index) + size);
    starts_[index] += size;
    work += 0.3 * stride;
  }
}

void Tableau::begin_trial() {
  matrix_.resize(std::max(matrix_.size(), size_t{2} * rows() * stride));
  before_trial_.pivots_since_rebuild = pivots_since_rebuild;
  before_trial_.variables = variables;
  before_trial_.basic = basic;
  before_trial_.nonbasic = nonbasic;
  before_trial_.reduced_costs = reduced_costs;
  in_trial_ = true;
}

void Tableau::end_trial() {
  pivots_since_rebuild = before_trial_.pivots_since_rebuild;
  variables.swap(before_trial_.variables);
  basic.swap(before_trial_.basic);
  nonbasic.swap(before_trial_.nonbasic);
  reduced_costs.swap(before_trial_.reduced_costs);
  for (size_t index = 0; index < starts_.size(); ++index) starts_[index] = index * stride;
  in_trial_ = false;
}

// Most tableaus are sparse, so only the rows with an entry in the slot are visited, and in them only the
// blocks in which the pivot row has any.
void Tableau::pivot(int pivot_row, int slot, double step) {
  const int count = rows();
  double* const matrix = matrix_.data();
  const size_t* const starts = starts_.data();
  int* const changed = changed_.data();
  size_t found = 0;
  for (int i = 0; i < count; ++i) {
    changed[found] = i;
    found += std::abs(matrix[starts[i] + slot]) > 0 ? 1 : 0;
  }
  changed_count_ = found;
  if (in_trial_) copy_changed_rows();

  Variable* const all = variables.data();
  const int* const in_row = basic.data();
  double** const target = targets_.data();
  size_t targets = 0;
  for (size_t k = 0; k < found; ++k) {
    const int i = changed[k];
    double* const entries = matrix + starts[i];
    const double entry = entries[slot];
    const bool is_noise = std::abs(entry) < kernels::kNoise;
    all[in_row[i]].value += step * entry;
    if (is_noise && i != pivot_row) entries[slot] = 0;
    target[targets] = entries;
    targets += static_cast<size_t>(!is_noise) & static_cast<size_t>(i != pivot_row);
  }
  all[nonbasic[slot]].value += step;

  double* source = row(pivot_row);
  const double inverse = 1 / source[slot];
  source[slot] = -1;
  const size_t blocks = kernels::scale_row(source, -inverse, stride, blocks_.data());
  kernels::eliminate({targets_.data(), targets}, source, {blocks_.data(), blocks}, slot);
  work += 4.0 * static_cast<double>(targets * blocks) + 10.0 * (count + slots);
  if (const double cost = reduced_costs[slot]; cost != 0) {
    kernels::add_multiple(reduced_costs.data(), source, cost, stride);
    reduced_costs[slot] = cost * inverse;
  }
  std::swap(basic[pivot_row], nonbasic[slot]);
  variables[basic[pivot_row]].place = pivot_row;
  variables[nonbasic[slot]].place = ~slot;
  ++pivots_since_rebuild;
}

void Tableau::move(int slot, double value) {
  Variable& variable = variables[nonbasic[slot]];
  const double step = value - variable.value;
  variable.value = value;
  if (step == 0 || rows() == 0) return;
  const double* column = matrix_.data() + slot;
  for (int i = 0, count = rows(); i < count; ++i) variables[basic[i]].value += step * column[starts_[i]];
}

void Tableau::refine_basic_values(const LpData& data) {
  scratch_.resize(slots);
  for (int j = 0; j < slots; ++j) scratch_[j] = variables[j].value / variables[j].scale;
  const auto activity = [&](int index) {
    return variables[index].scale * data.rows.activity(index - slots, scratch_);
  };
  for (const int index : basic) {
    if (index >= slots) variables[index].value = activity(index);
  }
  for (int slot = 0; slot < slots; ++slot) {
    const int index = nonbasic[slot];
    if (index >= slots) move(slot, std::exchange(variables[index].value, activity(index)));
  }
}

void Tableau::compute_basic_values() {
  scratch_.assign(stride, 0);
  for (int slot = 0; slot < slots; ++slot) scratch_[slot] = variables[nonbasic[slot]].value;
  for (int i = 0; i < rows(); ++i) variables[basic[i]].value = kernels::dot(row(i), scratch_.data(), stride);
}

}  // namespace stackel
