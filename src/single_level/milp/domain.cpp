#include "single_level/milp/domain.h"

#include <cmath>
#include <numeric>

namespace stackel {
namespace {

// Rows are loosened by this much, so that propagation never removes a point that the LP would accept.
constexpr double kRowTolerance = 1e-7;
constexpr double kLargestUsefulBound = 1e9;
constexpr long kEntriesPerCall = 1500;

}  // namespace

template <class ColumnsOf>
void NodeDomain::Incidence::build(int columns, int item_count, ColumnsOf columns_of) {
  starts.assign(columns + 2, 0);
  for (int item = 0; item < item_count; ++item) {
    for (const int column : columns_of(item)) ++starts[column + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  items.resize(starts.back());
  for (int item = 0; item < item_count; ++item) {
    for (const int column : columns_of(item)) items[starts[column + 1]++] = item;
  }
}

NodeDomain::NodeDomain(const Milp& milp)
    : milp_(milp), bounds_(milp.column_count()), is_waiting_(milp.rows.size(), 0) {
  rows_.build(milp.column_count(), milp.rows.size(), [&](int row) { return milp.rows.columns(row); });
  pairs_.build(milp.column_count(), static_cast<int>(milp.pairs.size()),
               [&](int pair) { return milp.pairs[pair].columns; });
}

void NodeDomain::start() {
  clear_queue();
  empty_ = false;
  for (int j = 0; j < milp_.column_count(); ++j) {
    const double lower = milp_.integer[j] ? std::ceil(milp_.lower[j] - 1e-9) : milp_.lower[j];
    const double upper = milp_.integer[j] ? std::floor(milp_.upper[j] + 1e-9) : milp_.upper[j];
    bounds_[j] = {lower, upper, lower, upper};
    empty_ = empty_ || lower > upper;
    if (!pairs_.of(j).empty()) changed_columns_.push_back(j);
  }
  waiting_rows_.resize(milp_.rows.size());
  std::iota(waiting_rows_.begin(), waiting_rows_.end(), 0);
  std::fill(is_waiting_.begin(), is_waiting_.end(), 1);
}

void NodeDomain::restore(const std::vector<Bounds>& bounds) {
  clear_queue();
  empty_ = false;
  bounds_ = bounds;
}

void NodeDomain::assume(int column, double lower, double upper) {
  Bounds& own = bounds_[column];
  own = {std::max(own.lower, lower), std::min(own.upper, upper), std::max(own.implied_lower, lower),
         std::min(own.implied_upper, upper)};
  empty_ = empty_ || own.implied_lower > own.implied_upper;
}

void NodeDomain::tighten(int column, double lower, double upper) {
  if (milp_.integer[column]) {
    lower = std::ceil(lower - 1e-9);
    upper = std::floor(upper + 1e-9);
  }
  if (lower <= bounds_[column].lower && upper >= bounds_[column].upper) return;
  assume(column, lower, upper);
  changed_columns_.push_back(column);
  ++tightenings_;
}

void NodeDomain::imply(int column, double lower, double upper) {
  if (std::min(std::abs(lower), std::abs(upper)) > kLargestUsefulBound) return;
  if (milp_.integer[column]) {
    tighten(column, lower, upper);
    return;
  }
  Bounds& own = bounds_[column];
  const double width = own.implied_upper - own.implied_lower;
  const double worthwhile = width < kInfinity ? 0.05 * width + 1e-5 : 1e-3;
  if (lower <= own.implied_lower + worthwhile && upper >= own.implied_upper - worthwhile) return;
  own.implied_lower = std::max(own.implied_lower, std::min(lower, own.implied_upper));
  own.implied_upper = std::min(own.implied_upper, std::max(upper, own.implied_lower));
  changed_columns_.push_back(column);
}

bool NodeDomain::is_decided(const Complementarity& pair) const {
  const auto rests = [&](int side) {
    return is_fixed(pair.columns[side]) && bounds_[pair.columns[side]].lower == pair.values[side];
  };
  return rests(0) || rests(1);
}

// Where rows seldom give anything, as when they are long and loose, they are tried only now and then.
bool NodeDomain::propagate() {
  if (changed_columns_.empty() && waiting_rows_.empty()) return !empty_;
  const bool use_rows = ++calls_ < 50 + 20 * useful_calls_ || calls_ % 16 == 0;
  long entries_left = use_rows ? kEntriesPerCall + 3L * milp_.column_count() : 0;
  if (!waiting_rows_.empty()) entries_left += milp_.rows.entries();  // after `start`
  bool useful = false;
  for (size_t next = 0; !empty_;) {
    if (!changed_columns_.empty()) {
      const int column = changed_columns_.back();
      changed_columns_.pop_back();
      propagate_pairs(column);
      if (entries_left > 0) note_change(column);
    } else if (next < waiting_rows_.size() && entries_left > 0) {
      entries_left -= 1 + std::ssize(milp_.rows.columns(waiting_rows_[next]));
      const long before = tightenings_;
      is_waiting_[waiting_rows_[next]] = 0;
      propagate_row(waiting_rows_[next++]);
      useful = useful || empty_ || tightenings_ > before;
    } else {
      break;
    }
  }
  useful_calls_ += useful ? 1 : 0;
  clear_queue();
  return !empty_;
}

void NodeDomain::note_change(int column) {
  for (const int row : rows_.of(column)) {
    if (is_waiting_[row]) continue;
    is_waiting_[row] = 1;
    waiting_rows_.push_back(row);
  }
}

void NodeDomain::clear_queue() {
  for (const int row : waiting_rows_) is_waiting_[row] = 0;
  waiting_rows_.clear();
  changed_columns_.clear();
}

void NodeDomain::propagate_pairs(int column) {
  for (const int index : pairs_.of(column)) {
    const Complementarity& pair = milp_.pairs[index];
    const int side = pair.columns[0] == column ? 0 : 1;
    const Bounds& own = bounds_[column];
    if (own.implied_lower > pair.values[side] || own.implied_upper < pair.values[side]) {
      tighten(pair.columns[1 - side], pair.values[1 - side], pair.values[1 - side]);
    }
  }
}

void NodeDomain::propagate_row(int row) {
  const auto columns = milp_.rows.columns(row);
  const auto values = milp_.rows.values(row);
  double least = 0;
  double most = 0;
  double widest = 0;
  double magnitude = 0;
  int unbounded_below = 0;
  int unbounded_above = 0;
  for (size_t k = 0; k < columns.size(); ++k) {
    const double at_lower = values[k] * bounds_[columns[k]].implied_lower;
    const double at_upper = values[k] * bounds_[columns[k]].implied_upper;
    double low = std::min(at_lower, at_upper);
    double high = std::max(at_lower, at_upper);
    widest = std::max(widest, high - low);
    if (low == -kInfinity) ++unbounded_below, low = 0;
    if (high == kInfinity) ++unbounded_above, high = 0;
    least += low;
    most += high;
    magnitude +=
        std::max(-low, high) + (at_lower == at_upper && milp_.integer[columns[k]] ? 0 : std::abs(values[k]));
  }
  const double tolerance = kRowTolerance + 1e-11 * magnitude;
  const double room_above = milp_.rows.upper[row] - least + tolerance;
  const double room_below = most - milp_.rows.lower[row] + tolerance;
  if ((unbounded_below == 0 && room_above < 0) || (unbounded_above == 0 && room_below < 0)) {
    empty_ = true;
    return;
  }
  // One side's changes move the bounds that the other's room was computed from, so that one has to wait.
  const size_t changes = changed_columns_.size();
  if (unbounded_below <= 1 && room_above < widest) propagate_side(row, 1, room_above, unbounded_below);
  if (changed_columns_.size() > changes) return;
  if (unbounded_above <= 1 && room_below < widest) propagate_side(row, -1, room_below, unbounded_above);
}

// The row times `sign` has `room` left above the sum of its terms' finite minima.
void NodeDomain::propagate_side(int row, double sign, double room, int unbounded_terms) {
  const auto columns = milp_.rows.columns(row);
  const auto values = milp_.rows.values(row);
  for (size_t k = 0; k < columns.size(); ++k) {
    const double value = sign * values[k];
    const Bounds& own = bounds_[columns[k]];
    double from = value > 0 ? own.implied_lower : own.implied_upper;
    if (unbounded_terms > 0) {
      if (std::isfinite(from)) continue;
      from = 0;
    } else if (std::abs(value) * (own.implied_upper - own.implied_lower) <= room) {
      continue;
    }
    const double limit = from + room / value;
    imply(columns[k], value > 0 ? -kInfinity : limit, value > 0 ? limit : kInfinity);
  }
}

}  // namespace stackel
