#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

inline constexpr double kWidestCostRange = 1e5;

// The `unit` of a certificate: the largest cost, unless the least would vanish beside it. `noisy` is the
// largest cost whose rounding errors reach the multipliers.
inline double significant_cost(double least, double largest, double noisy) {
  return std::min(largest, std::max(kWidestCostRange * least, 1e-3 * noisy));
}

// Turns approximate row multipliers into a bound that holds in exact arithmetic. A. Neumaier and
// O. Shcherbina, "Safe bounds in linear and mixed-integer linear programming" (2004).
class LpCertificate {
 public:
  // A lower bound on the objective, linearised at `point` if it is quadratic. Multipliers that refer to an
  // infinite side, or are mere noise, are set to zero. `column_units[j] * unit` is the size of a significant
  // reduced cost.
  double lower_bound(const LpData& data, std::span<double> duals, std::span<const double> point,
                     std::span<const double> column_units, double unit);
  bool proves_infeasible(const LpData& data, std::span<double> duals, std::span<const double> point,
                         std::span<const double> column_units, double unit);

  std::span<const double> reduced_costs() const { return reduced_; }
  void reset(int columns) { reduced_.assign(columns, 0); }

 private:
  struct Sum {
    double value = 0;
    double magnitude = 0;
    int terms = 2;
    void add(double term);
    double rounded_down() const;
  };

  double certify(const LpData& data, bool with_objective, std::span<double> duals,
                 std::span<const double> point, std::span<const double> column_units, double unit);
  void add_objective(const LpData& data, std::span<const double> point, Sum& sum);
  bool drop_noise(const LpData& data, std::span<double> duals, std::span<const double> column_units,
                  double unit) const;
  void subtract_rows(const LpData& data, std::span<double> duals, Sum& sum);
  double add_columns(const LpData& data, std::span<const double> point, std::span<const double> column_units,
                     double unit, Sum& sum);

  std::vector<double> reduced_;
  std::vector<double> magnitudes_;
  std::vector<double> implied_lower_;
  std::vector<double> implied_upper_;
};

}  // namespace stackel
