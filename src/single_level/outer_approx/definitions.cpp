#include "single_level/outer_approx/definitions.h"

#include <algorithm>
#include <array>
#include <utility>

#include "evaluate/box_evaluator.h"
#include "evaluate/compiled_problem.h"

namespace stackel {
namespace {

constexpr int kLongestChain = 20;

/// The variables in a function's outermost sum, and those beneath its other terms.
struct Uses {
  std::vector<TapeTerm> linear;
  std::vector<int> nonlinear;
};

void collect_uses(const Tape& tape, const TapeTerm& term, Uses& uses) {
  if (term.slot < tape.variable_count()) {
    uses.linear.push_back(term);
  } else if (tape[term.slot].op == Op::sum) {
    for (const TapeTerm& inner : tape.terms(term.slot)) {
      collect_uses(tape, {inner.slot, term.coefficient * inner.coefficient, term.range * inner.range}, uses);
    }
  } else {
    const std::vector<int> variables = tape.function(term.slot).variables;
    uses.nonlinear.insert(uses.nonlinear.end(), variables.begin(), variables.end());
  }
}

class Finder {
 public:
  Finder(const Problem& problem, std::span<const Interval> box)
      : problem_(problem),
        compiled_(problem),
        box_(box.begin(), box.end()),
        evaluator_(compiled_.tape),
        locks_(box.size()) {
    lock(uses_of(compiled_.objective.slot), {-kInfinity, 0}, 1);
    for (const TapeRow& row : compiled_.rows) {
      uses_.push_back(uses_of(row.slot()));
      lock(uses_.back(), row.range, 1);
    }
  }

  std::vector<Definition> run() {
    std::vector<char> relaxed(uses_.size(), 0);
    for (int pass = 0; pass < kLongestChain; ++pass) {
      const std::size_t before = found_.size();
      for (int row = 0; row < static_cast<int>(uses_.size()); ++row) {
        if (relaxed[row] == 0 && compiled_.rows[row].is_equality())
          relaxed[row] = static_cast<char>(relax(row));
      }
      if (found_.size() == before) break;
    }
    std::reverse(found_.begin(), found_.end());
    return found_;
  }

 private:
  Uses uses_of(int slot) const {
    Uses uses;
    collect_uses(compiled_.tape, {slot, 1, Interval::point(1)}, uses);
    return uses;
  }

  // A lock is a function that a move down (0) or up (1) may harm.
  void lock(const Uses& uses, Interval range, int count) {
    for (const TapeTerm& term : uses.linear) {
      if (range.hi < kInfinity) locks_[term.slot][term.coefficient > 0 ? 1 : 0] += count;
      if (range.lo > -kInfinity) locks_[term.slot][term.coefficient > 0 ? 0 : 1] += count;
    }
    for (const int variable : uses.nonlinear) {
      for (int& locks : locks_[variable]) locks += count;
    }
  }

  bool relax(int row) {
    for (const TapeTerm& term : uses_[row].linear) {
      const std::array<int, 2> locks = locks_[term.slot];
      if (problem_.unknowns[term.slot].integer || (locks[0] == 1) == (locks[1] == 1)) continue;
      const double move = locks[1] == 1 ? 1 : -1;
      if (!stays_in_bounds(row, term, move)) continue;
      const double sign = move * term.coefficient > 0 ? 1 : -1;
      lock(uses_[row], compiled_.rows[row].range, -1);
      lock(uses_[row], sign > 0 ? Interval{-kInfinity, 0} : Interval{0, kInfinity}, 1);
      found_.push_back({row, term.slot, term.coefficient, sign});
      return true;
    }
    return false;
  }

  bool stays_in_bounds(int row, const TapeTerm& term, double move) {
    const Unknown& unknown = problem_.unknowns[term.slot];
    if (std::isinf(move > 0 ? unknown.upper : unknown.lower)) return true;
    const Interval own = std::exchange(box_[term.slot], Interval::point(0));
    evaluator_.move_to(std::span<const Interval>(box_));
    box_[term.slot] = own;
    const Interval rest = evaluator_.range(compiled_.rows[row].slot());
    if (rest.empty()) return false;
    const Interval value = (compiled_.rows[row].range - rest) / term.range;
    return move > 0 ? value.hi <= unknown.upper + 1e-12 : value.lo >= unknown.lower - 1e-12;
  }

  const Problem& problem_;
  CompiledProblem compiled_;
  std::vector<Interval> box_;
  BoxEvaluator evaluator_;
  std::vector<Uses> uses_;
  std::vector<std::array<int, 2>> locks_;
  std::vector<Definition> found_;
};

}  // namespace

std::vector<Definition> find_definitions(const Problem& problem, std::span<const Interval> box) {
  return Finder(problem, box).run();
}

}  // namespace stackel
