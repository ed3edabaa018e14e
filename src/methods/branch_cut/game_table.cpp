#include "methods/branch_cut/game_table.h"

#include <cmath>

namespace stackel {
namespace {

/// No cell exceeds the first, so one with a charge of at most the second still fits.
constexpr std::int32_t kLargestCell = 1 << 29;
constexpr double kLargestCharge = 1 << 30;

}  // namespace

GameTable::GameTable(const KnapsackGame& game, const GameTableShape& shape)
    : game_(game),
      rates_(shape.rates),
      quads_(std::ssize(rates_) / 4),
      price_unit_(game.allowance / shape.most_levels + 1),
      levels_(game.allowance / price_unit_ + 1) {
  const auto per_room = static_cast<double>((std::ssize(game.items) + 1) * levels_ * std::ssize(rates_));
  weight_unit_ = game.capacity / std::max(1LL, std::llround(shape.most_cells / per_room)) + 1;
  rooms_ = game.capacity / weight_unit_ + 1;
  std::int64_t total = 0;
  for (const KnapsackGame::Item& item : game.items) total += item.profit;
  scale_ = static_cast<std::int32_t>(kLargestCell / std::max<std::int64_t>(total, 1));
}

double GameTable::cells() const {
  return static_cast<double>((std::ssize(game_.items) + 1) * rooms_ * levels_ * std::ssize(rates_));
}

bool GameTable::fill(Budget& budget) {
  layers_.resize(game_.items.size() + 1);
  layers_.back().resize(rooms_ * levels_ * quads_);
  for (std::size_t rank = game_.items.size(); rank-- > 0;) {
    if (budget.exhausted()) return false;
    fill_layer(rank);
  }
  return true;
}

void GameTable::fill_layer(std::size_t rank) {
  const KnapsackGame::Item& item = game_.items[rank];
  const std::int64_t weight = (item.weight + weight_unit_ - 1) / weight_unit_;
  const std::int64_t price = item.price > game_.allowance ? levels_ : item.price / price_unit_;
  std::vector<Cells> charges(quads_);
  for (std::size_t k = 0; k < rates_.size(); ++k) {
    const double charge = rates_[k] * scale_ * static_cast<double>(item.price);
    charges[k / 4].values[k % 4] = static_cast<std::int32_t>(std::min(charge * (1 - 1e-12), kLargestCharge));
  }
  const std::int64_t width = levels_ * quads_;
  layers_[rank].resize(rooms_ * width);
  for (std::int64_t room = 0; room < rooms_; ++room) {
    const Cells* left = &layers_[rank + 1][room * width];
    const Cells* taken = room >= weight ? left - weight * width : left;
    const auto profit = static_cast<std::int32_t>(room >= weight ? item.profit * scale_ : 0);
    Cells* cells = &layers_[rank][room * width];
    for (std::int64_t k = 0, quad = 0; k < width; ++k, quad = quad + 1 < quads_ ? quad + 1 : 0) {
      const Quad with_item = taken[k].values + profit;
      const Quad open = with_item > left[k].values ? with_item : left[k].values;
      const Quad blocked =
          k >= price * quads_ ? left[k - price * quads_].values + charges[quad].values : open;
      cells[k].values = blocked < open ? blocked : open;
    }
  }
}

const GameTable::Cells* GameTable::at(std::size_t rank, std::int64_t room, std::int64_t allowance) const {
  return &layers_[rank][(room / weight_unit_ * levels_ + allowance / price_unit_) * quads_];
}

double GameTable::bound_at_rate(std::int32_t cell, std::size_t rate, std::int64_t allowance) const {
  return static_cast<double>(cell) / scale_ - rates_[rate] * static_cast<double>(allowance);
}

double GameTable::bound(std::size_t rank, std::int64_t allowance,
                        std::span<const PartialPacking> packings) const {
  std::vector<Cells> best(quads_);
  for (const PartialPacking& packing : packings) {
    const Cells* cells = at(rank, game_.capacity - packing.weight, allowance);
    for (std::int64_t quad = 0; quad < quads_; ++quad) {
      const Quad sum = cells[quad].values + static_cast<std::int32_t>(packing.profit * scale_);
      best[quad].values = sum > best[quad].values ? sum : best[quad].values;
    }
  }
  double most = 0;
  for (std::size_t k = 0; k < rates_.size(); ++k)
    most = std::max(most, bound_at_rate(best[k / 4].values[k % 4], k, allowance));
  return most;
}

double GameTable::best_rate() const {
  const Cells* cells = at(0, game_.capacity, game_.allowance);
  const auto bound_at = [&](std::size_t k) {
    return bound_at_rate(cells[k / 4].values[k % 4], k, game_.allowance);
  };
  std::size_t best = 0;
  for (std::size_t k = 1; k < rates_.size(); ++k) best = bound_at(k) > bound_at(best) ? k : best;
  return rates_[best];
}

}  // namespace stackel
