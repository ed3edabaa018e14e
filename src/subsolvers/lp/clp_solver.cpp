#include "subsolvers/lp/clp_solver.h"

#include <ClpEventHandler.hpp>
#include <ClpFactorization.hpp>
#include <ClpSimplex.hpp>
#include <CoinPackedMatrix.hpp>
#include <algorithm>
#include <cmath>

namespace stackel {
namespace {

// Asks a stop test, which may be empty, after each of Clp's iterations.
class StopHandler : public ClpEventHandler {
 public:
  explicit StopHandler(const std::function<bool()>& must_stop) : must_stop_(must_stop) {}
  int event(Event what) override { return what == endOfIteration && must_stop_ && must_stop_() ? 0 : -1; }
  ClpEventHandler* clone() const override { return new StopHandler(*this); }

 private:
  const std::function<bool()>& must_stop_;
};

// The options of `dual`: keep the work areas, reuse the factorisation, and set up only what has changed.
// Its special options gain little more, and are not safe: some miss rays, and one aborts.
constexpr int kKeepWarm = 1 | 2 | 4;

double to_clp(double bound) { return std::clamp(bound, -COIN_DBL_MAX, COIN_DBL_MAX); }

void configure(ClpSimplex& model) {
  model.setLogLevel(0);

  model.setPrimalTolerance(1e-9);
  model.setDualTolerance(1e-9);
}

// Clp allows each column once in a row.
void append_rows(const LpData& data, ClpSimplex& model) {
  const int first = model.numberRows();
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> columns;
  std::vector<double> values;
  std::vector<int> position(data.column_count(), -1);
  for (int row = first; row < data.rows.size(); ++row) {
    for (size_t k = 0; k < data.rows.columns(row).size(); ++k) {
      const int column = data.rows.columns(row)[k];
      if (position[column] < starts.back()) {
        position[column] = static_cast<int>(columns.size());
        columns.push_back(column);
        values.push_back(0);
      }
      values[position[column]] += data.rows.values(row)[k];
    }
    starts.push_back(static_cast<int>(columns.size()));
  }
  model.addRows(data.rows.size() - first, &data.rows.lower[first], &data.rows.upper[first], starts.data(),
                columns.data(), values.data());
}

void load_hessian(const LpData& data, ClpSimplex& model) {
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
  for (const QuadraticCost& term : data.quadratic) {
    rows.push_back(std::max(term.first, term.second));
    columns.push_back(std::min(term.first, term.second));
    values.push_back(term.first == term.second ? 2 * term.value : term.value);
  }
  CoinPackedMatrix hessian(true, rows.data(), columns.data(), values.data(), static_cast<int>(values.size()));
  hessian.setDimensions(data.column_count(), data.column_count());
  model.loadQuadraticObjective(hessian);
}

void load_constraints(const LpData& data, ClpSimplex& model) {
  configure(model);
  model.resize(0, data.column_count());
  for (int j = 0; j < data.column_count(); ++j)
    model.setColumnBounds(j, to_clp(data.lower[j]), to_clp(data.upper[j]));
  if (data.rows.size() > 0) append_rows(data, model);
}

// The dual method aborts on a variable that is marked as resting between its bounds but lies on one, as
// happens once a free variable is branched on. So each such variable that has a bound moves to it.
void run_dual(ClpSimplex& model) {
  const int columns = model.numberColumns();
  for (int k = 0; model.statusExists() && k < columns + model.numberRows(); ++k) {
    if (model.getStatus(k) != ClpSimplex::isFree && model.getStatus(k) != ClpSimplex::superBasic) continue;
    const double lower = k < columns ? model.columnLower()[k] : model.rowLower()[k - columns];
    const double upper = k < columns ? model.columnUpper()[k] : model.rowUpper()[k - columns];
    if (lower == -COIN_DBL_MAX && upper == COIN_DBL_MAX) continue;
    model.setStatus(k,
                    std::abs(lower) <= std::abs(upper) ? ClpSimplex::atLowerBound : ClpSimplex::atUpperBound);
    model.setWhatsChanged(0);
  }
  model.dual(0, kKeepWarm);
}

// Takes over an array that Clp allocated.
void take(double* array, int size, std::vector<double>& target) {
  const std::unique_ptr<double[]> owner(array);
  target.assign(size, 0);
  if (array != nullptr) std::copy_n(array, size, target.begin());
}

}  // namespace

class ClpSolver::Basis {
 public:
  explicit Basis(const ClpSimplex& model)
      : status_(model.statusArray(), model.statusArray() + model.numberRows() + model.numberColumns()) {
    if ((model.whatsChanged() & BASIS_SAME) == 0 || model.pivotVariable() == nullptr) return;
    factors_ = std::make_unique<ClpFactorization>(*model.factorization());
    pivots_.assign(model.pivotVariable(), model.pivotVariable() + model.numberRows());
  }

  void restore(ClpSimplex& model) const {
    std::ranges::copy(status_, model.statusArray());
    if (!factors_ || model.pivotVariable() == nullptr)
      return model.setWhatsChanged(model.whatsChanged() & ~BASIS_SAME);
    model.setFactorization(*factors_);
    std::ranges::copy(pivots_, model.pivotVariable());
  }

 private:
  std::vector<unsigned char> status_;
  std::unique_ptr<ClpFactorization> factors_;  // null if Clp kept none
  std::vector<int> pivots_;
};

ClpSolver::ClpSolver(const LpData& data, const std::function<bool()>& must_stop)
    : data_(data), must_stop_(must_stop), model_(std::make_unique<ClpSimplex>()) {
  const StopHandler handler(must_stop);
  model_->passInEventHandler(&handler);
  load_constraints(data, *model_);
}

ClpSolver::~ClpSolver() = default;

void ClpSolver::forget_work_areas() {
  model_->setWhatsChanged(0);
  optimum_.reset();
}

void ClpSolver::remove_rows(std::span<const int> rows) {
  forget_work_areas();
  const auto held = std::lower_bound(rows.begin(), rows.end(), model_->numberRows()) - rows.begin();
  model_->deleteRows(static_cast<int>(held), rows.data());
}

bool ClpSolver::synchronise() {
  optimum_.reset();
  if (model_->numberRows() < data_.rows.size()) {
    forget_work_areas();
    append_rows(data_, *model_);
  }
  for (int i = 0; i < data_.rows.size(); ++i) {
    model_->setRowBounds(i, to_clp(data_.rows.lower[i]), to_clp(data_.rows.upper[i]));
  }
  bool costs_changed = false;
  for (int j = 0; j < data_.column_count(); ++j) {
    model_->setColumnBounds(j, to_clp(data_.lower[j]), to_clp(data_.upper[j]));
    if (model_->objective()[j] == data_.cost[j]) continue;
    model_->setObjectiveCoefficient(j, data_.cost[j]);
    costs_changed = true;
  }
  return costs_changed;
}

void ClpSolver::run_primal() {
  forget_work_areas();
  model_->primal();
  forget_work_areas();
}

LpStatus ClpSolver::solve(double cutoff) {
  const bool costs_changed = synchronise();
  const bool quadratic = !data_.quadratic.empty();
  if (quadratic && !solved_before_) load_hessian(data_, *model_);

  model_->setMaximumIterations(10000 + 100 * (data_.rows.size() + data_.column_count()));
  model_->setDualObjectiveLimit(quadratic ? COIN_DBL_MAX : to_clp(cutoff));
  if (quadratic || (costs_changed && solved_before_)) {
    run_primal();
  } else {
    run_dual(*model_);

    // The dual method leaves no feasible point on an unbounded LP, and scaling can hide small violations.
    if (model_->status() == 2 || (model_->status() == 0 && model_->secondaryStatus() != 0)) run_primal();
  }
  solved_before_ = true;
  switch (model_->status()) {
    case 0: return LpStatus::optimal;
    case 1:
      return model_->secondaryStatus() == 1 && cutoff < kInfinity ? LpStatus::cut_off : LpStatus::infeasible;
    case 2: return LpStatus::unbounded;
    default: return LpStatus::failed;
  }
}

LpStatus ClpSolver::solve_in_two_phases() {
  for (int j = 0; j < data_.column_count(); ++j) model_->setObjectiveCoefficient(j, 0);
  model_->setDualObjectiveLimit(COIN_DBL_MAX);
  model_->allSlackBasis(true);
  run_primal();
  if (model_->status() != 0) return model_->status() == 1 ? LpStatus::infeasible : LpStatus::failed;
  synchronise();
  run_primal();
  if (model_->status() == 2) return LpStatus::unbounded;
  return model_->status() == 0 ? LpStatus::optimal : LpStatus::failed;
}

void ClpSolver::minimise_violation(std::vector<double>& duals) const {
  LpData elastic;
  elastic.lower = data_.lower;
  elastic.upper = data_.upper;
  const int columns = data_.column_count();
  const int total = columns + 2 * data_.rows.size();
  elastic.lower.resize(total, 0);
  elastic.upper.resize(total, kInfinity);
  elastic.cost.assign(columns, 0);
  elastic.cost.resize(total, 1);
  for (int i = 0; i < data_.rows.size(); ++i) {
    std::vector<int> indices(data_.rows.columns(i).begin(), data_.rows.columns(i).end());
    std::vector<double> values(data_.rows.values(i).begin(), data_.rows.values(i).end());
    indices.insert(indices.end(), {columns + 2 * i, columns + 2 * i + 1});
    values.insert(values.end(), {1, -1});
    elastic.rows.add(indices, values, data_.rows.lower[i], data_.rows.upper[i]);
  }
  ClpSolver solver(elastic, must_stop_);
  solver.solve(kInfinity);
  solver.read_duals(duals);
}

// Going back to a copy of the factorisation is cheaper than computing it again.
double ClpSolver::probe(int column, double lower, double upper, int pivots) {
  if (!optimum_) optimum_ = std::make_unique<Basis>(*model_);
  model_->setColumnBounds(column, to_clp(lower), to_clp(upper));
  model_->setMaximumIterations(pivots);
  model_->setDualObjectiveLimit(COIN_DBL_MAX);
  run_dual(*model_);
  const double estimate = model_->status() == 1 ? kInfinity : model_->objectiveValue();
  model_->setColumnBounds(column, to_clp(data_.lower[column]), to_clp(data_.upper[column]));
  optimum_->restore(*model_);
  return estimate;
}

int ClpSolver::pivots() const { return model_->numberIterations(); }

std::vector<char> ClpSolver::basic_variables() const {
  std::vector<char> is_basic(model_->statusExists() ? model_->numberColumns() + model_->numberRows() : 0);
  for (int k = 0; k < std::ssize(is_basic); ++k)
    is_basic[k] = static_cast<char>(model_->getStatus(k) == ClpSimplex::basic);
  return is_basic;
}

void ClpSolver::read_primal(std::vector<double>& point) const {
  point.resize(data_.column_count());
  for (int j = 0; j < data_.column_count(); ++j) {
    point[j] = std::min(std::max(model_->getColSolution()[j], data_.lower[j]), data_.upper[j]);
  }
}

void ClpSolver::read_duals(std::vector<double>& duals) const {
  duals.assign(model_->getRowPrice(), model_->getRowPrice() + data_.rows.size());
}

void ClpSolver::read_infeasibility_proof(std::vector<double>& duals) const {
  take(model_->infeasibilityRay(), data_.rows.size(), duals);
  for (double& dual : duals) dual = -dual;
}

void ClpSolver::read_ray(std::vector<double>& ray) const {
  take(model_->unboundedRay(), data_.column_count(), ray);
}

}  // namespace stackel
