#pragma once

#include "lower_level/parametric/response.h"
#include "methods/hybrid/adversary.h"

namespace stackel {

/// A box of scenarios, with the design fixed. It lists the model's variables.
struct Cell {
  double ceiling;  // on the violation in it
  int depth;
  std::vector<Interval> box;
  std::shared_ptr<const Response> rule;  // for the recourse in its parent

  STACKEL_FIELDS(ceiling, depth, box, rule)
};

/// What examining a cell has shown.
struct CellReport {
  std::vector<Cell> parts;      // which take its place
  double ceiling = -kInfinity;  // if it has no parts
  Finding worst;

  STACKEL_FIELDS(parts, ceiling, worst)
};

/// The cells that a search for the worst scenario has yet to examine, highest ceiling first.
class CellQueue {
 public:
  CellQueue(Cell root, double tolerance, Effort effort);

  /// Is there a cell that is worth examining?
  bool has_work() const;
  /// Climbing from a cell's centre is dear, so it grows ever rarer.
  bool is_climb_due() const { return (taken_ & (taken_ - 1)) == 0; }
  Cell take();
  void add(CellReport report);

  std::size_t size() const { return cells_.size(); }
  double taken() const { return static_cast<double>(taken_); }
  /// Once every cell that was taken has been reported on.
  Finding finding() const;

  /// The cells go without their rules, which only guide the search.
  std::string save() const;
  /// In place of the root, whose box the cells must lie in.
  void load(std::string_view bytes);

 private:
  std::vector<Cell> cells_;
  double tolerance_;
  Effort effort_;
  Finding worst_;
  double closed_ = -kInfinity;
  std::int64_t taken_ = 0;
  int since_violation_ = 0;
  int undivided_ = 0;
};

}  // namespace stackel
