#pragma once

#include <span>
#include <vector>

#include "subsolvers/sparse_rows.h"

namespace stackel {

// Turns approximate row multipliers into a bound that holds in exact arithmetic. A. Neumaier and
// O. Shcherbina, "Safe bounds in linear and mixed-integer linear programming" (2004).
class LpCertificate {
 public:
  // A lower bound on the objective, linearised at `point` if it is quadratic. Multipliers that refer to an
  // infinite side are set to zero. `column_units[j] * unit` is the size of a significant reduced cost.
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

  void subtract_rows(const LpData& data, std::span<double> duals, Sum& sum);
  double add_columns(const LpData& data, std::span<const double> point, std::span<const double> column_units,
                     double unit, Sum& sum);

  std::vector<double> reduced_;
  std::vector<double> magnitudes_;
};

}  // namespace stackel
