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

CutPool::Handle CutPool::copy_of(const Entry& entry) const {
  return std::make_shared<Entry>(Entry{entry.cut, entry.scope, entry.tolerance, name_});
}

void CutPool::copy(const CutPool& other, int name) {
  name_ = name;
  for (const Handle& entry : other.rows_) {
    rows_.push_back(copy_of(*entry));
    rows_.back()->in_lp = true;
    rows_.back()->idle = entry->idle;
    if (entry->scope != CutScope::local) global_.push_back(rows_.back());
  }
  for (const Handle& entry : other.global_) {
    if (entry->in_lp) continue;
    global_.push_back(copy_of(*entry));
    global_.back()->idle = entry->idle;
  }
  forget_at_ = other.forget_at_;
}

void CutPool::adopt(const Entry& foreign) { keep(copy_of(foreign)); }

std::vector<CutPool::Handle> CutPool::take_news() {
  std::erase_if(news_,
                [](const Handle& entry) { return !entry->in_lp && entry->scope != CutScope::permanent; });
  return std::exchange(news_, {});
}

void CutPool::append_global(SparseRows& rows) const {
  for (const Handle& entry : global_)
    rows.add(entry->cut.columns, entry->cut.values, entry->cut.lower, entry->cut.upper);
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
  const auto entry = std::make_shared<Entry>(Entry{std::move(cut), scope, tolerance, name_});
  if (violated) insert(entry);
  if (scope != CutScope::local) keep(entry);
  if (scope != CutScope::local && name_ != 0) news_.push_back(entry);
  return violated;
}

void CutPool::forget_unused(size_t waiting) {
  budget_->reach(Late::forgetting_cuts);
  const auto is_needed = [](const Handle& entry) {
    return entry->in_lp || entry->scope == CutScope::permanent;
  };
  const auto rest = std::stable_partition(global_.begin(), global_.end(), is_needed);
  std::stable_sort(rest, global_.end(), [](const Handle& a, const Handle& b) { return a->idle < b->idle; });
  global_.resize(std::min(global_.size(), rest - global_.begin() + waiting));
  forget_at_ = global_.size();
}

void CutPool::insert(const Handle& entry) {
  lp_.add_row(entry->cut.columns, entry->cut.values, entry->cut.lower, entry->cut.upper);
  entry->in_lp = true;
  entry->idle = 0;
  rows_.push_back(entry);
}

bool CutPool::enforce(std::span<const double> point, bool only_permanent) {
  violated_.clear();
  for (size_t k = 0; k < global_.size(); ++k) {
    Entry& entry = *global_[k];
    if (entry.in_lp || (only_permanent && entry.scope != CutScope::permanent)) continue;
    ++entry.idle;
    const double excess = violation(entry.cut, point) / entry.tolerance;
    if (excess > (entry.scope == CutScope::permanent ? 1 : 100)) violated_.emplace_back(excess, k);
  }
  std::sort(violated_.begin(), violated_.end(), std::greater<>());
  violated_.resize(std::min(violated_.size(), kCutsPerRound));
  for (const auto& [excess, index] : violated_) insert(global_[index]);
  return !violated_.empty();
}

void CutPool::leave_node(std::vector<Handle>& inherited) {
  inherited.clear();
  const auto duals = lp_.row_duals();
  const auto point = lp_.primal();
  for (size_t k = 0; k < rows_.size(); ++k) {
    Entry& entry = *rows_[k];
    const bool binds = own_rows_ + k >= duals.size() || duals[own_rows_ + k] != 0 ||
                       violation(entry.cut, point) > -entry.tolerance;
    entry.idle = binds ? 0 : entry.idle + 1;
    if (entry.scope == CutScope::local && entry.idle <= kIdleVisitsOfLocalCut) inherited.push_back(rows_[k]);
  }
}

void CutPool::enter_node(std::span<Handle> local) {
  ++stamp_;
  for (Handle& entry : local) {
    if (entry->owner != name_) entry = copy_of(*entry);
    entry->stamp = stamp_;
  }
  removed_.clear();
  size_t kept = 0;
  for (size_t k = 0; k < rows_.size(); ++k) {
    Entry& entry = *rows_[k];
    entry.in_lp = entry.scope == CutScope::local ? entry.stamp == stamp_ : entry.idle <= kIdleVisitsInLp;
    if (entry.in_lp) {
      std::swap(rows_[kept++], rows_[k]);
    } else {
      removed_.push_back(own_rows_ + static_cast<int>(k));
    }
  }
  rows_.resize(kept);
  lp_.remove_rows(removed_);
  for (const Handle& entry : local) {
    if (!entry->in_lp) insert(entry);
  }
}

}  // namespace stackel
