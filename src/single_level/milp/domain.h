#pragma once

#include <span>
#include <vector>

#include "single_level/milp/milp.h"

namespace stackel {

// The columns' bounds in one node, tightened by propagation through rows and complementarity pairs.
class NodeDomain {
 public:
  struct Bounds {
    // What the LP is told. Bounds that rows merely imply for continuous columns would only add degeneracy.
    double lower;
    double upper;
    double implied_lower;
    double implied_upper;

    STACKEL_FIELDS(lower, upper, implied_lower, implied_upper)
  };

  // `milp` must outlive the domain. Its bounds may change between calls of `start`.
  explicit NodeDomain(const Milp& milp);

  // Takes the problem's own bounds, with every row waiting to be propagated.
  void start();
  // Rows are otherwise tried only as often as that has paid.
  void use_rows_always() { useful_calls_ = 1L << 40; }
  // Returns to bounds that were propagated before.
  void restore(const std::vector<Bounds>& bounds);
  // Sets bounds whose consequences are already drawn.
  void assume(int column, double lower, double upper);
  // Intersects a column's bounds with these, and queues the consequences for `propagate`.
  void tighten(int column, double lower, double upper);
  // Returns false if the node is empty.
  bool propagate();

  const std::vector<Bounds>& bounds() const { return bounds_; }
  const Bounds& operator[](int column) const { return bounds_[column]; }
  bool is_fixed(int column) const { return bounds_[column].lower == bounds_[column].upper; }
  bool is_decided(const Complementarity& pair) const;

 private:
  // For each column, a list of rows or pairs.
  struct Incidence {
    std::vector<int> starts;
    std::vector<int> items;
    template <class ColumnsOf>
    void build(int columns, int item_count, ColumnsOf columns_of);
    std::span<const int> of(int column) const {
      return {items.data() + starts[column], items.data() + starts[column + 1]};
    }
  };

  void imply(int column, double lower, double upper);
  void note_change(int column);
  void propagate_pairs(int column);
  void propagate_row(int row);
  void propagate_side(int row, double sign, double room, int unbounded_terms);
  void clear_queue();

  const Milp& milp_;
  Incidence rows_;
  Incidence pairs_;
  std::vector<Bounds> bounds_;
  std::vector<int> changed_columns_;
  std::vector<int> waiting_rows_;
  std::vector<char> is_waiting_;
  bool empty_ = false;
  long tightenings_ = 0;
  long calls_ = 0;
  long useful_calls_ = 0;
};

}  // namespace stackel
