// If `f(x) <= 0` holds everywhere, and propagation shows `f(x) <= -d` where a literal is 1, then
// `f(x) + d * literal <= 0` holds in both cases. If it shows that the literal cannot be 1, `literal <= 0`.

#include "single_level/milp/cuts/knapsack.h"
#include "single_level/milp/domain.h"

namespace stackel {
namespace {

/// Literals times the size of the problem.
constexpr double kMostWork = 2e6;
constexpr double kLeastViolation = 1e-4;

/// The cuts that follow from the bounds which one literal implies.
class Implications {
 public:
  Implications(const Separation& separation, Literal literal, const NodeDomain& domain, LinearSum& sum)
      : separation_(separation), literal_(literal), domain_(domain), sum_(sum) {}

  void offer_all() {
    const Milp& milp = separation_.milp;
    const double one = 1;
    for (int j = 0; j < milp.column_count(); ++j) {
      if (j != literal_.column && has_shrunk(j)) tighten({&j, 1}, {&one, 1}, {milp.lower[j], milp.upper[j]});
    }
    for (int row = 0; row < separation_.first_cut; ++row) {
      if (std::ranges::any_of(milp.rows.columns(row), [&](int j) { return has_shrunk(j); }))
        tighten(milp.rows.columns(row), milp.rows.values(row), {milp.rows.lower[row], milp.rows.upper[row]});
    }
  }

 private:
  Interval implied(int j) const { return {domain_[j].implied_lower, domain_[j].implied_upper}; }
  bool has_shrunk(int j) const {
    return implied(j) != Interval{separation_.milp.lower[j], separation_.milp.upper[j]};
  }

  void tighten(std::span<const int> columns, std::span<const double> values, Interval sides) {
    Interval reach = Interval::point(0);
    for (size_t k = 0; k < columns.size(); ++k)
      reach = reach + Interval::point(values[k]) * implied(columns[k]);
    const double activity = sparse_dot(columns, values, separation_.point);
    for (const double sign : {1, -1}) {
      const double side = sign > 0 ? sides.hi : sides.lo;
      const double most = sign > 0 ? reach.hi : -reach.lo;
      if (!std::isfinite(side) || !(most < sign * side)) continue;
      const double gain = rounding::add_down(sign * side, -most);
      if (sign * (activity - side) + gain * literal_.value(separation_) < kLeastViolation) continue;
      sum_.clear();
      sum_.add_row(columns, values, side, Interval::point(sign));
      literal_.add_to(sum_, gain, separation_.milp);
      separation_.offer(sum_);
    }
  }

  const Separation& separation_;
  Literal literal_;
  const NodeDomain& domain_;
  LinearSum& sum_;
};

void probe(const Separation& separation, Literal literal, NodeDomain domain, LinearSum& sum) {
  const Milp& milp = separation.milp;
  const double value = literal.from_above ? milp.lower[literal.column] : milp.upper[literal.column];
  domain.tighten(literal.column, value, value);
  if (domain.propagate()) return Implications(separation, literal, domain, sum).offer_all();
  sum.clear();
  literal.add_to(sum, 1, milp);
  separation.offer(sum);
}

}  // namespace

void separate_implications(const Separation& separation) {
  const Milp& milp = separation.milp;
  NodeDomain root(milp);
  root.start();
  if (!root.propagate()) return;
  LinearSum sum(milp.column_count());
  double work = 0;
  for (int j = 0; j < milp.column_count() && work < kMostWork; ++j) {
    if (!separation.is_binary(j) || !separation.is_fractional(j)) continue;
    for (const bool from_above : {false, true}) probe(separation, {j, from_above}, root, sum);
    work += 2.0 * (milp.column_count() + milp.rows.entries());
  }
}

}  // namespace stackel
