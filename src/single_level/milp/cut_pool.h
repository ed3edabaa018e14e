#pragma once

#include <memory>
#include <span>
#include <vector>

#include "search/budget.h"
#include "single_level/milp/milp.h"
#include "subsolvers/lp/lp.h"

namespace stackel {

enum class CutScope {
  local,      ///< valid in the current node and below it
  global,     ///< valid everywhere; forgotten if it stays unused
  permanent,  ///< valid everywhere and never forgotten, as a lazy constraint must be
};

struct KeptCut {
  Cut cut;
  CutScope scope;
  double tolerance;

  STACKEL_FIELDS(cut, scope, tolerance)
};
/// It never changes, so nodes, pools and threads share it.
using SharedCut = std::shared_ptr<const KeptCut>;

/// The cuts of one search. Those that bind are rows of the LP, after the problem's own; the others wait here
/// until a point violates them.
class CutPool {
 public:
  /// The LP's present rows are the problem's own.
  explicit CutPool(Lp& lp) : lp_(lp), own_rows_(lp.row_count()) {}

  /// Drops all cuts, for a search on this budget.
  void start(Budget& budget);
  /// Follows `Lp::load` from the other pool's LP.
  void copy(const CutPool& other);
  /// Lets another pool's global cut wait here.
  void adopt(const SharedCut& cut) { keep(std::make_shared<Entry>(Entry{cut})); }
  /// The same, but it enters the LP.
  void adopt_as_row(const SharedCut& cut);
  /// Lists the global cuts that are in the LP, and those that wait.
  void list_global(std::vector<SharedCut>& rows, std::vector<SharedCut>& waiting) const;
  /// Of the global cuts added since the last call or `copy`, those that are still of use.
  std::vector<SharedCut> take_news();
  /// Appends all global cuts, in the LP or waiting.
  void append_global(SparseRows& rows) const;
  /// Returns whether `point` violates the cut, in which case it enters the LP.
  bool add(Cut cut, CutScope scope, std::span<const double> point);
  /// Moves the most violated waiting cuts into the LP. Returns whether there were any.
  bool enforce(std::span<const double> point, bool only_permanent);
  /// Ages the LP's cuts by its last duals, and lists the local ones that the node's children should inherit.
  void leave_node(std::vector<SharedCut>& inherited);
  /// Makes the LP hold exactly these local cuts, and drops global ones that have long been slack.
  void enter_node(std::span<const SharedCut> local);

 private:
  struct Entry {
    SharedCut kept;
    bool in_lp = false;
    int idle = 0;  ///< visits since it last bound or was violated
  };
  using Handle = std::shared_ptr<Entry>;

  void keep(const Handle& entry);
  void insert(const Handle& entry);
  void forget_unused(size_t waiting);

  Lp& lp_;
  Budget* budget_ = nullptr;
  int own_rows_;
  bool is_copy_ = false;
  std::vector<Handle> news_;
  std::vector<Handle> rows_;
  std::vector<Handle> global_;
  size_t forget_at_ = 0;
  std::vector<int> removed_;
  std::vector<const SharedCut*> missing_;
  std::vector<std::pair<double, int>> violated_;
};

}  // namespace stackel
