#pragma once

#include <memory>
#include <span>
#include <vector>

#include "search/budget.h"
#include "single_level/milp/milp.h"
#include "subsolvers/lp/lp.h"

namespace stackel {

enum class CutScope {
  local,      // valid in the current node and below it
  global,     // valid everywhere; forgotten if it stays unused
  permanent,  // valid everywhere and never forgotten, as a lazy constraint must be
};

// The cuts of one search. Those that bind are rows of the LP, after the problem's own; the others wait here
// until a point violates them.
class CutPool {
 public:
  struct Entry {
    Cut cut;
    CutScope scope;
    double tolerance = 0;
    int owner = 0;  // Other pools may read the fields above, and only those.
    bool in_lp = false;
    int idle = 0;  // visits since it last bound or was violated
    long stamp = 0;
  };
  using Handle = std::shared_ptr<Entry>;

  // The LP's present rows are the problem's own.
  explicit CutPool(Lp& lp) : lp_(lp), own_rows_(lp.row_count()) {}

  // Drops all cuts, for a search on this budget.
  void start(Budget& budget);
  // Follows `Lp::load` from the other pool's LP. No other pool may have the same `name`.
  void copy(const CutPool& other, int name);
  // Lets a copy of another pool's global cut wait here.
  void adopt(const Entry& foreign);
  // Of the global cuts added since the last call or `copy`, those that are still of use.
  std::vector<Handle> take_news();
  // Appends all global cuts, in the LP or waiting.
  void append_global(SparseRows& rows) const;
  // Returns whether `point` violates the cut, in which case it enters the LP.
  bool add(Cut cut, CutScope scope, std::span<const double> point);
  // Moves the most violated waiting cuts into the LP. Returns whether there were any.
  bool enforce(std::span<const double> point, bool only_permanent);
  // Ages the LP's cuts by its last duals, and lists the local ones that the node's children should inherit.
  void leave_node(std::vector<Handle>& inherited);
  // Makes the LP hold exactly these local cuts, and drops global ones that have long been slack. Cuts of
  // other pools are replaced by copies.
  void enter_node(std::span<Handle> local);

 private:
  Handle copy_of(const Entry& entry) const;
  void keep(const Handle& entry);
  void insert(const Handle& entry);
  void forget_unused(size_t waiting);

  Lp& lp_;
  Budget* budget_ = nullptr;
  int own_rows_;
  int name_ = 0;  // 0 unless this is a copy
  long stamp_ = 0;
  std::vector<Handle> news_;
  std::vector<Handle> rows_;
  std::vector<Handle> global_;
  size_t forget_at_ = 0;
  std::vector<int> removed_;
  std::vector<std::pair<double, int>> violated_;
};

}  // namespace stackel
