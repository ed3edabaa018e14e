// A row that a switch shuts is one whose own terms, by their bounds, can then at best reach its side. Its
// violation is therefore linear. A penalty on it that bounds the row's multiplier is exact, so the row may
// stay open at that price (Cormican, Morton and Wood, 1998). Where a column of the row does nothing but pay
// for the violation, the price is that column's cost, and the column goes.
#include "reformulate/switch_costs.h"

#include <algorithm>
#include <cmath>

#include "analyse/multiplier_bounds.h"

namespace stackel {
namespace {

using LevelRow = LinearLevel::Row;

/// A row's side in the two states of its switch x. It is shut where slope * x + constant is one.
struct Shutter {
  int variable;
  double open_side;
  double shut_side;
  double slope;
  double constant;
};

std::optional<Shutter> shutter_of(const LinearLevel& level, const LevelRow& row) {
  if (row.is_equality || row.outer.size() != 1) return std::nullopt;
  const auto [index, coefficient] = row.outer[0];
  const VariableData& variable = level.model->variables[index];
  if (!is_switch(variable)) return std::nullopt;
  const double open = coefficient > 0 ? variable.upper : variable.lower;
  const double shut = coefficient > 0 ? variable.lower : variable.upper;
  const Shutter shutter{index, row.side - coefficient * open, row.side - coefficient * shut, shut - open,
                        (open - shut) * open};
  return level.range_of_own(row).hi <= shutter.shut_side ? std::optional(shutter) : std::nullopt;
}

void open_at_a_price(LinearLevel& level, LevelRow& row, const Shutter& shutter, double price) {
  for (const auto& [column, coefficient] : row.own) {
    level.columns[column].cost -= price * coefficient * shutter.constant;
    level.columns[column].prices.push_back({shutter.variable, -price * coefficient * shutter.slope});
  }
  level.offset.constant += price * shutter.shut_side * shutter.constant;
  level.offset.linear.push_back({shutter.variable, price * shutter.shut_side * shutter.slope});
  row.outer.clear();
  row.side = shutter.open_side;
}

/// Marks the columns of one row and a fixed positive cost.
std::vector<char> payers_of(const LinearLevel& level) {
  std::vector<int> uses(level.columns.size());
  for (const LevelRow& row : level.rows) {
    for (const LinearEntry& entry : row.own) ++uses[entry.variable];
  }
  for (const QuadraticEntry& entry : level.curvature) uses[entry.first] = uses[entry.second] = 2;
  std::vector<char> marks(uses.size());
  for (std::size_t k = 0; k < uses.size(); ++k)
    marks[k] = static_cast<char>(uses[k] == 1 && level.columns[k].cost >= 0 &&
                                 level.columns[k].prices.empty() && level.columns[k].bounds.lo == 0);
  return marks;
}

/// A payer never exceeds what its row can ask of it, so a bound beyond that may go.
void absorb_payer(LinearLevel& level, LevelRow& row, LinearEntry payer) {
  LevelRow rest = row;
  std::erase_if(rest.own, [&](const LinearEntry& entry) { return entry.variable == payer.variable; });
  Interval& bounds = level.columns[payer.variable].bounds;
  const Interval others = level.range_of_own(rest);
  if (((level.range_of_side(row) - others) / Interval::point(payer.coefficient)).hi > bounds.hi) return;
  bounds.hi = kInfinity;
  const std::optional<Shutter> shutter = shutter_of(level, rest);
  if (!shutter || others.lo < shutter->open_side) return;
  bounds.hi = 0;
  row = std::move(rest);
  open_at_a_price(level, row, *shutter, level.columns[payer.variable].cost / payer.coefficient);
}

void drop_rows_that_bounds_imply(LinearLevel& level) {
  bool lost_original = false;
  std::erase_if(level.rows, [&](LevelRow& row) {
    row.is_mirror = row.is_mirror && !lost_original;
    lost_original = !row.is_equality && level.range_of_own(row).lo >= level.range_of_side(row).hi;
    return lost_original;
  });
}

}  // namespace

void move_switches_to_costs(LinearLevel& level) {
  const std::vector<char> is_payer = payers_of(level);
  for (LevelRow& row : level.rows) {
    const auto payer = std::ranges::find_if(row.own, [&](const LinearEntry& entry) {
      return entry.coefficient > 0 && is_payer[entry.variable] != 0;
    });
    if (payer != row.own.end() && !row.is_equality && !row.outer.empty()) absorb_payer(level, row, *payer);
  }
  drop_rows_that_bounds_imply(level);
  const std::vector<Interval> bounds = multiplier_bounds(level);
  for (std::size_t k = 0; k < bounds.size(); ++k) {
    const std::optional<Shutter> shutter = shutter_of(level, level.rows[k]);
    if (shutter && std::isfinite(bounds[k].hi)) open_at_a_price(level, level.rows[k], *shutter, bounds[k].hi);
  }
  drop_rows_that_bounds_imply(level);
}

}  // namespace stackel
