#include "single_level/milp/cuts/general_cuts.h"

#include <cmath>
#include <numeric>

#include "single_level/milp/cuts/separators.h"
#include "single_level/milp/cuts/tight_rows.h"

namespace stackel {
namespace {

constexpr int kMostRounds = 30;
constexpr int kMostEntries = 100000;  // A separator cannot be interrupted.
/// Gomory's cuts need the dense simplex's tableau, which is worth its cost up to this size.
constexpr double kMostDenseCells = 4e6;
constexpr double kLeastCoefficientShare = 1e-6;
constexpr double kLoosening = 1e-6;
constexpr double kLeastDepth = 1e-4;
constexpr double kLargestCosine = 0.95;
constexpr size_t kMostCutsPerRound = 200;
/// The rounds end after so many in a row that each give less than this share of the rise so far.
constexpr int kMostIdleRounds = 2;
constexpr double kWorthwhileShare = 0.01;

/// Longer cuts slow every node down by more than they gain.
int longest_cut(const Milp& milp) { return 50 + milp.column_count() / 10; }

/// A cut often meets one of the rows just where the integers are whole. Unless it is in whole numbers, it is
/// loosened by far more than the LP's tolerance, so that such a point is computed from the row, without the
/// cut's rounding errors.
Cut cut_from(const Milp& milp, int row) {
  const auto columns = milp.rows.columns(row);
  const auto values = milp.rows.values(row);
  Cut cut{{columns.begin(), columns.end()},
          {values.begin(), values.end()},
          milp.rows.lower[row],
          milp.rows.upper[row]};
  if (has_whole_activity(milp, row)) return cut;
  cut.lower -= kLoosening * (1 + std::abs(cut.lower));
  cut.upper += kLoosening * (1 + std::abs(cut.upper));
  return cut;
}

struct Candidate {
  Cut cut;
  double norm;
  double depth;
};

/// The deepest cuts, without those that are nearly parallel to a deeper one.
std::vector<Cut> select(std::vector<Candidate> candidates, int columns) {
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::depth);
  std::vector<Cut> chosen;
  std::vector<double> norms;
  std::vector<double> direction(columns);
  for (auto& [cut, norm, depth] : candidates) {
    for (size_t k = 0; k < cut.columns.size(); ++k) direction[cut.columns[k]] = cut.values[k] / norm;
    bool is_new = true;
    for (size_t k = 0; k < chosen.size() && is_new; ++k)
      is_new = sparse_dot(chosen[k].columns, chosen[k].values, direction) < kLargestCosine * norms[k];
    for (const int j : cut.columns) direction[j] = 0;
    if (!is_new) continue;
    chosen.push_back(std::move(cut));
    norms.push_back(norm);
    if (chosen.size() == kMostCutsPerRound) break;
  }
  return chosen;
}

/// The relaxation that the cuts are added to. Its first rows stay, and the others leave once they are slack.
class CutLoop {
 public:
  CutLoop(const Milp& source, int first_cut, Budget& budget) : milp_(source), budget_(budget) {
    milp_.rows.clear();
    LinearSum sum(source.column_count());
    for (int row = 0; row < source.rows.size(); ++row) {
      for (const TightRow& tight : tight_rows(source, row, sum)) append(tight.row, tight.is_stronger);
      if (row < first_cut) lasting_rows_ = milp_.rows.size();
    }
    if (static_cast<double>(lasting_rows_) * milp_.column_count() <= kMostDenseCells)
      lp_.set_engine(LpEngine::dense);
    lp_.load(milp_);
    lp_.set_budget(budget);
  }

  GeneralCuts run() {
    if (lp_.solve() != LpStatus::optimal) return {};
    drop_slack_rows();
    lasting_rows_ = milp_.rows.size();
    LpStatus status = lp_.solve();
    const double first = lp_.objective();
    for (int round = 0, idle = 0; round < kMostRounds && idle < kMostIdleRounds; ++round) {
      const double before = lp_.objective();
      if (status != LpStatus::optimal || !add_cuts()) break;
      status = lp_.solve();
      idle = lp_.objective() - before > kWorthwhileShare * (lp_.objective() - first) ? 0 : idle + 1;
    }
    if (status != LpStatus::optimal && status != LpStatus::infeasible) return {};
    return result(status == LpStatus::infeasible);
  }

 private:
  void append(const Cut& cut, bool is_new) {
    milp_.rows.add(cut.columns, cut.values, cut.lower, cut.upper);
    is_new_.push_back(is_new);
  }

  bool binds(int row) const {
    const double activity = milp_.rows.activity(row, lp_.primal());
    const double slack = std::min(milp_.rows.upper[row] - activity, activity - milp_.rows.lower[row]);
    return lp_.row_duals()[row] != 0 || slack < 1e-7;
  }

  void drop_slack_rows() {
    std::vector<int> slack;
    for (int row = milp_.rows.size() - 1; row >= lasting_rows_; --row) {
      if (binds(row)) continue;
      slack.push_back(row);
      is_new_.erase(is_new_.begin() + row);
    }
    std::ranges::reverse(slack);
    milp_.rows.remove(slack);
    lp_.remove_rows(slack);
  }

  std::optional<Candidate> assess(const LinearSum& sum) const {
    std::optional<Cut> cut = to_cut(sum, milp_, kLeastCoefficientShare);
    if (!cut || cut->columns.empty() || std::ssize(cut->columns) > longest_cut(milp_)) return std::nullopt;
    const double norm =
        std::sqrt(std::inner_product(cut->values.begin(), cut->values.end(), cut->values.begin(), 0.0));
    const double depth = (sparse_dot(cut->columns, cut->values, lp_.primal()) - cut->upper) / norm;
    if (!(depth > kLeastDepth)) return std::nullopt;
    return Candidate{std::move(*cut), norm, depth};
  }

  bool add_cuts() {
    std::vector<Candidate> candidates;
    const Separation separation{milp_, lasting_rows_, lp_.primal(), [&](const LinearSum& sum) {
                                  if (std::optional<Candidate> candidate = assess(sum))
                                    candidates.push_back(std::move(*candidate));
                                }};
    for (const auto separate :
         {separate_implications, separate_covers, separate_cliques, separate_roundings}) {
      if (!budget_.exhausted()) separate(separation);
    }
    if (!budget_.exhausted()) separate_gomory(separation, lp_);
    if (candidates.empty()) return false;
    drop_slack_rows();
    for (const Cut& cut : select(std::move(candidates), milp_.column_count())) {
      append(cut, true);
      lp_.add_row(cut.columns, cut.values, cut.lower, cut.upper);
    }
    return true;
  }

  GeneralCuts result(bool infeasible) const {
    GeneralCuts found{.objective = infeasible ? kInfinity : lp_.objective()};
    for (int row = 0; row < milp_.rows.size(); ++row) {
      if (!is_new_[row] || !(infeasible || binds(row))) continue;
      found.cuts.push_back(cut_from(milp_, row));
    }
    return found;
  }

  Milp milp_;
  Budget& budget_;
  Lp lp_;
  int lasting_rows_ = 0;
  std::vector<bool> is_new_;  // by row: the source does not have it
};

}  // namespace

GeneralCuts find_general_cuts(const Milp& milp, int first_cut, Budget& budget) {
  if (std::ranges::count(milp.integer, 0) == milp.column_count() || milp.rows.entries() > kMostEntries)
    return {};
  return CutLoop(milp, first_cut, budget).run();
}

}  // namespace stackel
