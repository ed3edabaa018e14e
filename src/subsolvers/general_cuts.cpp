#include "subsolvers/general_cuts.h"

#include <CglClique.hpp>
#include <CglFlowCover.hpp>
#include <CglGomory.hpp>
#include <CglKnapsackCover.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <CglProbing.hpp>
#include <OsiClpSolverInterface.hpp>
#include <OsiCuts.hpp>
#include <algorithm>
#include <cmath>

#include "subsolvers/clp_stop_handler.h"

namespace stackel {
namespace {

constexpr int kMostRounds = 15;
constexpr int kMostEntries = 100000;  // A round cannot be interrupted.
constexpr double kLargestCoefficientRatio = 1e6;

double to_coin(double bound) { return std::clamp(bound, -COIN_DBL_MAX, COIN_DBL_MAX); }
double from_coin(double bound) { return std::abs(bound) < 1e20 ? bound : std::copysign(kInfinity, bound); }

bool is_well_scaled(std::span<const double> values) {
  double least = kInfinity;
  double most = 0;
  for (const double value : values) {
    least = std::min(least, std::abs(value));
    most = std::max(most, std::abs(value));
  }
  return most <= kLargestCoefficientRatio * least && most < 1e9 && least > 1e-7;
}

// A row without its tiny entries, whose range over the columns' bounds has gone into the sides.
struct TrimmedRow {
  TrimmedRow(const LpData& data, int row) : lower(data.rows.lower[row]), upper(data.rows.upper[row]) {
    double largest = 0;
    for (const double value : data.rows.values(row)) largest = std::max(largest, std::abs(value));
    for (size_t k = 0; k < data.rows.columns(row).size(); ++k) {
      const int column = data.rows.columns(row)[k];
      const double value = data.rows.values(row)[k];
      if (std::abs(value) * kLargestCoefficientRatio >= largest) {
        columns.push_back(column);
        values.push_back(value);
        continue;
      }
      lower -= value * (value > 0 ? data.upper[column] : data.lower[column]);
      upper -= value * (value > 0 ? data.lower[column] : data.upper[column]);
    }
  }

  std::vector<int> columns;
  std::vector<double> values;
  double lower;
  double upper;
};

// Cgl works in plain floating point, so it is shown only the rows on which that is dependable.
// Returns how many of those come before `first_cut`.
int load(const LpData& data, std::span<const char> integer, int first_cut, OsiClpSolverInterface& solver) {
  CoinPackedMatrix matrix(false, 0, 0);
  matrix.setDimensions(0, data.column_count());
  matrix.reserve(data.rows.size(), data.rows.entries());
  int lasting_rows = 0;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  for (int row = 0; row < data.rows.size(); ++row) {
    const TrimmedRow trimmed(data, row);
    if (trimmed.columns.empty() || !is_well_scaled(trimmed.values)) continue;
    matrix.appendRow(static_cast<int>(trimmed.columns.size()), trimmed.columns.data(), trimmed.values.data());
    lasting_rows += row < first_cut ? 1 : 0;
    row_lower.push_back(to_coin(from_coin(trimmed.lower)));
    row_upper.push_back(to_coin(from_coin(trimmed.upper)));
  }
  solver.messageHandler()->setLogLevel(0);
  solver.getModelPtr()->setLogLevel(0);
  solver.loadProblem(matrix, nullptr, nullptr, data.cost.data(), row_lower.data(), row_upper.data());
  for (int j = 0; j < data.column_count(); ++j) {
    solver.setColBounds(j, to_coin(from_coin(data.lower[j])), to_coin(from_coin(data.upper[j])));
    if (integer[j]) solver.setInteger(j);
  }
  return lasting_rows;
}

OsiCuts generate(const OsiClpSolverInterface& solver, int round, const std::function<bool()>& must_stop) {
  CglProbing probing;
  probing.setUsingObjective(0);
  probing.setRowCuts(3);
  CglKnapsackCover covers;
  CglClique cliques;
  cliques.setStarCliqueReport(false);
  cliques.setRowCliqueReport(false);
  CglMixedIntegerRounding2 rounding;
  CglFlowCover flows;
  CglGomory gomory;
  CglTreeInfo info;
  info.level = 0;
  info.pass = round;
  OsiCuts cuts;
  for (CglCutGenerator* generator :
       std::initializer_list<CglCutGenerator*>{&probing, &covers, &cliques, &rounding, &flows, &gomory}) {
    if (!must_stop()) generator->generateCuts(solver, cuts, info);
  }
  return cuts;
}

void drop_slack_cuts(OsiClpSolverInterface& solver, int own_rows) {
  std::vector<int> slack;
  for (int row = own_rows; row < solver.getNumRows(); ++row) {
    if (solver.getModelPtr()->getRowStatus(row) == ClpSimplex::basic) slack.push_back(row);
  }
  solver.deleteRows(static_cast<int>(slack.size()), slack.data());
  solver.resolve();
}

}  // namespace

GeneralCuts find_general_cuts(const LpData& data, std::span<const char> integer, int first_cut,
                              const std::function<bool()>& must_stop) {
  GeneralCuts found;
  const bool has_integers = std::any_of(integer.begin(), integer.end(), [](char flag) { return flag != 0; });
  const bool moderate =
      std::all_of(data.cost.begin(), data.cost.end(), [](double c) { return std::abs(c) < 1e15; });
  if (!has_integers || !moderate || data.rows.entries() > kMostEntries) return found;
  OsiClpSolverInterface solver;
  const int lasting_rows = load(data, integer, first_cut, solver);
  int own_rows = solver.getNumRows();
  if (own_rows == 0) return found;
  const StopHandler handler(must_stop);
  solver.getModelPtr()->passInEventHandler(&handler);
  // Clp would put its own handler of SIGINT in place for the while, and two threads could leave it there.
  ClpSolve options;
  options.setSpecialOption(2, 1);
  solver.setSolveOptions(options);
  solver.initialSolve();
  if (solver.isProvenOptimal()) {
    drop_slack_cuts(solver, lasting_rows);
    own_rows = solver.getNumRows();
  }
  const double first = solver.getObjValue();
  for (int round = 0; round < kMostRounds && solver.isProvenOptimal() && !must_stop(); ++round) {
    const double before = solver.getObjValue();
    OsiCuts cuts = generate(solver, round, must_stop);
    std::vector<const OsiRowCut*> usable;
    for (int k = 0; k < cuts.sizeRowCuts(); ++k) {
      const CoinPackedVector& row = cuts.rowCutPtr(k)->row();
      const auto size = static_cast<size_t>(row.getNumElements());
      if (size > 0 && is_well_scaled({row.getElements(), size})) usable.push_back(cuts.rowCutPtr(k));
    }
    solver.applyRowCuts(static_cast<int>(usable.size()), usable.data());
    solver.resolve();
    if (solver.isProvenOptimal()) drop_slack_cuts(solver, own_rows);
    if (solver.getObjValue() - before <= 0.01 * (solver.getObjValue() - first)) break;
  }
  if (!solver.isProvenOptimal()) return found;
  found.objective = solver.getObjValue();
  for (int row = own_rows; row < solver.getNumRows(); ++row) {
    const CoinShallowPackedVector cut = solver.getMatrixByRow()->getVector(row);
    const auto size = static_cast<size_t>(cut.getNumElements());
    const double lower = from_coin(solver.getRowLower()[row]);
    const double upper = from_coin(solver.getRowUpper()[row]);
    found.rows.add({cut.getIndices(), size}, {cut.getElements(), size}, lower - 1e-9 * (1 + std::abs(lower)),
                   upper + 1e-9 * (1 + std::abs(upper)));
  }
  return found;
}

}  // namespace stackel
