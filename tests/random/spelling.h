#pragma once

#include <algorithm>
#include <string>

#include "random/random_model.h"
#include "stackel/result.h"

namespace stackel::sample {

/// Ways to write the same problem differently.
enum class Rewrite {
  none,
  maximise,
  bounds_as_rows,
  inactive_bounds,  ///< wide bounds on top of `bounds_as_rows`
  reordered,
  shifted,            ///< each variable by up to 1e6
  scaled_rows,        ///< each by 1e-9 to 1e9
  scaled_objectives,  ///< likewise
  offsets,            ///< up to 1e9 on each objective
  rescaled,           ///< each continuous variable by 1e-9 to 1e9, after a small shift
  big_m,              ///< inequalities have a switch of up to 1e9, which other rows keep on
  fixed_variables,    ///< each level has one, in all of its formulas
  redundant_rows,  ///< looser multiples of rows, rows that bounds imply, and a leader's row in the followers
  defined_objectives,  ///< each is a variable, which an equality or an inequality defines
  other_units,         ///< `scaled_rows` to `rescaled` together
  count
};

/// A model's text under a rewrite, whose numbers are drawn from a seed, and the way back from it.
class Spelling {
 public:
  /// The model must outlive this.
  Spelling(const RandomModel& model, Rewrite rewrite, unsigned seed);

  const std::string& text() const { return text_; }
  /// The leader's and the followers' values, with those of the variables that the rewrite adds.
  std::vector<NamedValue> written_point(const Point& point) const;
  Point original_point(const Result& result) const;
  double original_objective(double written) const { return (written - objective_.shift) / objective_.factor; }
  /// The error that the leader's offset brings to that.
  double objective_error() const;

  /// What a point may violate in an original row. One that is scaled down only a little passes as ordinary,
  /// and keeps the absolute tolerance.
  double row_tolerance() const { return 2e-6 / std::max(least_row_factor_, 4e-3); }

 private:
  /// written = factor * original + shift for an objective, and factor * (original + shift) for a variable
  struct Unit {
    double factor = 1;
    double shift = 0;
  };
  class Writer;

  std::vector<int> reported() const;

  const RandomModel& model_;
  std::vector<Unit> variables_;
  Unit objective_;
  double least_row_factor_ = 1;
  std::vector<NamedValue> added_;
  std::vector<std::pair<std::string, const Formula*>> defined_;
  std::string text_;
};

}  // namespace stackel::sample
