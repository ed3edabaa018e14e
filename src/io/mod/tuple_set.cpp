#include "io/mod/tuple_set.h"

#include <algorithm>
#include <bit>

namespace stackel::mod {
namespace {

std::size_t hash(Key key) {
  std::uint64_t seed = 0;
  for (const Member& member : key) {
    seed ^= std::bit_cast<std::uint64_t>(member.number + 0.0) + member.symbol;
    for (int round = 0; round < 2; ++round) seed = (seed ^ (seed >> 32)) * 0x9E3779B97F4A7C15ULL;
  }
  return seed ^ (seed >> 32);
}

}  // namespace

void TupleSet::update_table() const {
  if (2 * static_cast<std::size_t>(size_) >= table_.size()) {
    table_.assign(std::bit_ceil(3 * static_cast<std::size_t>(size_) + 4), -1);
    indexed_ = 0;
  }
  const std::size_t mask = table_.size() - 1;
  for (; indexed_ < size_; ++indexed_) {
    std::size_t slot = hash((*this)[indexed_]) & mask;
    while (table_[slot] >= 0) slot = (slot + 1) & mask;
    table_[slot] = indexed_;
  }
}

int TupleSet::find(Key key) const {
  if (size_ == 0 || key.size() != dimension_) return -1;
  update_table();
  const std::size_t mask = table_.size() - 1;
  for (std::size_t slot = hash(key) & mask; table_[slot] >= 0; slot = (slot + 1) & mask) {
    if (std::equal(key.begin(), key.end(), (*this)[table_[slot]].begin())) return table_[slot];
  }
  return -1;
}

bool TupleSet::insert(Key key) {
  if (find(key) >= 0) return false;
  append(key);
  return true;
}

void TupleSet::append(Key key) {
  members_.insert(members_.end(), key.begin(), key.end());
  ++size_;
}

// Removal in the reverse order of insertion leaves no gap in a chain of probes.
void TupleSet::truncate(int size) {
  const std::size_t mask = table_.size() - 1;
  for (; indexed_ > size; --indexed_) {
    std::size_t slot = hash((*this)[indexed_ - 1]) & mask;
    while (table_[slot] != indexed_ - 1) slot = (slot + 1) & mask;
    table_[slot] = -1;
  }
  size_ = std::min(size_, size);
  members_.resize(static_cast<std::size_t>(size_) * dimension_);
  slices_.clear();
}

std::span<const int> TupleSet::slice(std::uint32_t mask, Key fixed) const {
  Slices& slices = slices_[mask];
  if (!slices.keys) {
    slices.keys = std::make_unique<TupleSet>(std::popcount(mask));
    std::vector<Member> picked;
    for (int position = 0; position < size_; ++position) {
      picked.clear();
      for (int k = 0; k < dimension_; ++k) {
        if ((mask >> k & 1) != 0) picked.push_back((*this)[position][k]);
      }
      if (slices.keys->insert(picked)) slices.positions.emplace_back();
      slices.positions[slices.keys->find(picked)].push_back(position);
    }
  }
  const int group = slices.keys->find(fixed);
  return group < 0 ? std::span<const int>() : slices.positions[group];
}

std::optional<double> TupleMap::find(Key key) const {
  const int position = entries_ ? entries_->keys.find(key) : -1;
  return position < 0 ? others_ : entries_->values[position];
}

void TupleMap::set(Key key, double value) {
  if (!entries_) entries_ = std::make_unique<Entries>(Entries{TupleSet(static_cast<int>(key.size()))});
  if (entries_->keys.insert(key)) entries_->values.emplace_back();
  entries_->values[entries_->keys.find(key)] = value;
}

void TupleMap::set_all(double value) {
  entries_.reset();
  others_ = value;
}

}  // namespace stackel::mod
