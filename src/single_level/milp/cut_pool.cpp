#include "single_level/milp/cut_pool.h"

#include <cmath>
#include <functional>
#include <utility>

namespace stackel {
namespace {

constexpr int kIdleVisitsInLp = 4;
constexpr int kIdleVisitsOfLocalCut = 2;
constexpr size_t kWaitingCuts = 300;
constexpr size_t kCutsPerRound = 12;

double violation(const Cut& cut, std::span<const double> point) {
  const double activity = sparse_dot(cut.columns, cut.values, point);
  return std::max(cut.lower - activity, activity - cut.upper);
}

}  // namespace

void CutPool::start(Budget& budget) {
  budget_ = &budget;
  removed_.clear();
  for (int row = own_rows_; row < lp_.row_count(); ++row) removed_.push_back(row);
  lp_.remove_rows(removed_);
  rows_.clear();
  global_.clear();
  forget_at_ = 0;
}

void CutPool::copy(const CutPool& other) {
  is_copy_ = true;
  for (const Handle& entry : other.rows_) {
    rows_.push_back(std::make_shared<Entry>(*entry));
    if (entry->kept->scope != CutScope::local) global_.push_back(rows_.back());
  }
  for (const Handle& entry : other.global_) {
    if (!entry->in_lp) global_.push_back(std::make_shared<Entry>(*entry));
  }
  forget_at_ = other.forget_at_;
}

void CutPool::adopt_as_row(const SharedCut& cut) {
  const auto entry = std::make_shared<Entry>(Entry{cut});
  insert(entry);
  keep(entry);
}

void CutPool::list_global(std::vector<SharedCut>& rows, std::vector<SharedCut>& waiting) const {
  for (const Handle& entry : global_) (entry->in_lp ? rows : waiting).push_back(entry->kept);
}

std::vector<SharedCut> CutPool::take_news() {
  std::vector<SharedCut> useful;
  for (const Handle& entry : std::exchange(news_, {})) {
    if (entry->in_lp || entry->kept->scope == CutScope::permanent) useful.push_back(entry->kept);
  }
  return useful;
}

void CutPool::append_global(SparseRows& rows) const {
  for (const Handle& entry : global_) {
    const Cut& cut = entry->kept->cut;
    rows.add(cut.columns, cut.values, cut.lower, cut.upper);
  }
}

void CutPool::keep(const Handle& entry) {
  global_.push_back(entry);
  const auto waiting = static_cast<size_t>(budget_->threshold(Late::forgetting_cuts, kWaitingCuts));
  if (global_.size() > forget_at_ + waiting) forget_unused(waiting);
}

bool CutPool::add(Cut cut, CutScope scope, std::span<const double> point) {
  double largest = 0;
  for (const double value : cut.values) largest = std::max(largest, std::abs(value));
  const double tolerance = std::clamp(1e-8 * largest, 1e-300, std::max(1e-7, 1e-11 * largest));
  const bool violated = point.empty() || violation(cut, point) > tolerance;
  if (!violated && scope == CutScope::local) return false;
  const auto entry =
      std::make_shared<Entry>(Entry{std::make_shared<KeptCut>(KeptCut{std::move(cut), scope, tolerance})});
  if (violated) insert(entry);
  if (scope != CutScope::local) keep(entry);
  if (scope != CutScope::local && is_copy_) news_.push_back(entry);
  return violated;
}

void CutPool::forget_unused(size_t waiting) {
  budget_->reach(Late::forgetting_cuts);
  const auto is_needed = [](const Handle& entry) {
    return entry->in_lp || entry->kept->scope == CutScope::permanent;
  };
  const auto rest = std::stable_partition(global_.begin(), global_.end(), is_needed);
  std::stable_sort(rest, global_.end(), [](const Handle& a, const Handle& b) { return a->idle < b->idle; });
  global_.resize(std::min(global_.size(), rest - global_.begin() + waiting));
  forget_at_ = global_.size();
}

void CutPool::insert(const Handle& entry) {
  const Cut& cut = entry->kept->cut;
  lp_.add_row(cut.columns, cut.values, cut.lower, cut.upper);
  entry->in_lp = true;
  entry->idle = 0;
  rows_.push_back(entry);
}

bool CutPool::enforce(std::span<const double> point, bool only_permanent) {
  violated_.clear();
  for (size_t k = 0; k < global_.size(); ++k) {
    Entry& entry = *global_[k];
    if (entry.in_lp || (only_permanent && entry.kept->scope != CutScope::permanent)) continue;
    ++entry.idle;
    const double excess = violation(entry.kept->cut, point) / entry.kept->tolerance;
    if (excess > (entry.kept->scope == CutScope::permanent ? 1 : 100)) violated_.emplace_back(excess, k);
  }
  std::sort(violated_.begin(), violated_.end(), std::greater<>());
  violated_.resize(std::min(violated_.size(), kCutsPerRound));
  for (const auto& [excess, index] : violated_) insert(global_[index]);
  return !violated_.empty();
}

void CutPool::leave_node(std::vector<SharedCut>& inherited) {
  inherited.clear();
  const auto duals = lp_.row_duals();
  const auto point = lp_.primal();
  for (size_t k = 0; k < rows_.size(); ++k) {
    Entry& entry = *rows_[k];
    const bool binds = own_rows_ + k >= duals.size() || duals[own_rows_ + k] != 0 ||
                       violation(entry.kept->cut, point) > -entry.kept->tolerance;
    entry.idle = binds ? 0 : entry.idle + 1;
    if (entry.kept->scope == CutScope::local && entry.idle <= kIdleVisitsOfLocalCut)
      inherited.push_back(entry.kept);
  }
}

void CutPool::enter_node(std::span<const SharedCut> local) {
  missing_.clear();
  for (const SharedCut& cut : local) missing_.push_back(&cut);
  const auto tick_off = [&](const SharedCut& cut) {
    const auto place = std::ranges::find_if(missing_, [&](const SharedCut* other) { return *other == cut; });
    if (place == missing_.end()) return false;
    missing_.erase(place);
    return true;
  };
  removed_.clear();
  size_t kept = 0;
  for (size_t k = 0; k < rows_.size(); ++k) {
    Entry& entry = *rows_[k];
    entry.in_lp = entry.kept->scope == CutScope::local ? tick_off(entry.kept) : entry.idle <= kIdleVisitsInLp;
    if (entry.in_lp) {
      std::swap(rows_[kept++], rows_[k]);
    } else {
      removed_.push_back(own_rows_ + static_cast<int>(k));
    }
  }
  rows_.resize(kept);
  lp_.remove_rows(removed_);
  for (const SharedCut* cut : missing_) insert(std::make_shared<Entry>(Entry{*cut}));
}

}  // namespace stackel
