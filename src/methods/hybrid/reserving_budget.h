#pragma once

#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// Stands in for a run's budget, with a time limit that can be brought forward. The run gets its counts, and
/// the limit that it met, when it ends.
class ReservingBudget {
 public:
  /// `whole` must outlive it.
  ReservingBudget(Options options, Budget& whole);
  ReservingBudget(const ReservingBudget&) = delete;
  ~ReservingBudget();

  Budget& budget() { return budget_; }
  /// Ends this many seconds before the run has to, in place of any earlier reserve.
  void reserve(double seconds) { options_.time_limit = seconds_ - seconds; }
  /// As `Budget::report`.
  void report(double objective, double bound);

 private:
  Budget& whole_;
  double seconds_;
  Options options_;
  Budget budget_;
};

}  // namespace stackel
