#pragma once

#include <deque>
#include <map>

#include "lower_level/robust/examiner.h"

namespace stackel {

/// Turns a design that slightly violates uncertain rows into one that meets them. Cuts alone would only
/// approach a curved boundary from outside.
class SafeStep {
 public:
  /// `examiners` have no recourse, and must outlive this.
  SafeStep(const Milp& master, std::deque<Examiner>& examiners, double tolerance, Budget& budget);

  /// The point nearest to the design, on the way to a safe one with the same integers, that convexity shows
  /// to be feasible; or nothing. `ceilings` are the design's, by examiner.
  std::vector<double> from(std::span<const double> design, std::span<const double> ceilings);

 private:
  struct Anchor {
    std::vector<double> point;  // empty if none was found
    std::vector<double> ceilings;
  };

  Anchor find_anchor(std::span<const double> design);
  void learn(std::size_t examiner, Cut cut, std::span<const double> design);

  std::deque<Examiner>& examiners_;
  double tolerance_;
  std::vector<int> integers_;
  Lp lp_;  // the master's rows and some cuts; it maximises their common room, which is its last column
  std::vector<double> sizes_;                      // of each examiner's row, once it has a cut
  std::map<std::vector<double>, Anchor> anchors_;  // by the integers' values
};

}  // namespace stackel
