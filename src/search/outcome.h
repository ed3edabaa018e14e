#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "model/fields.h"
#include "model/numbers.h"
#include "stackel/result.h"

namespace stackel {

/// The question put to a single-level solver.
struct Query {
  double abs_gap = 1e-6;
  double rel_gap = 0;
  double feas_tol = 1e-8;
  /// Only points below this matter. If there is none, the status is `infeasible` and the bound at least this.
  double cutoff = kInfinity;
  /// Any point at or below this will do: the search stops there, with the status `limit` if a gap remains.
  double good_enough = -kInfinity;
  /// The search stops, with the status `limit`, after this many nodes of its own.
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  /// This is the user's own problem, so its nodes are counted and its progress is reported.
  bool top_level = false;
  /// Though not the user's own problem, it is the method's main work, which checkpoints and ranks are for.
  bool lasting = false;

  bool is_lasting() const { return top_level || lasting; }
  /// How far below `objective` a bound may lie and still prove it optimal.
  double gap_at(double objective) const { return std::max(abs_gap, rel_gap * std::abs(objective)); }

  STACKEL_FIELDS(abs_gap, rel_gap, feas_tol, cutoff, good_enough, node_limit, top_level, lasting)
};

/// The evidence for `unbounded`: a feasible point, and a direction of endless improvement from it.
struct Ray {
  std::vector<double> from;
  std::vector<double> direction;

  STACKEL_FIELDS(from, direction)
};

/// What a minimisation found and proved. A method's point has a value for each of the model's variables, a
/// single-level solver's for each of the problem's unknowns.
struct Outcome {
  Status status = Status::limit;
  std::vector<double> point;
  double objective = kInfinity;  // at `point`; infinite when there is none
  double bound = -kInfinity;     // proven, whatever the status
  std::string message;
  std::vector<Scenario> scenarios;
  Ray ray;
  std::vector<std::string> steps;  // a sentence for each reformulation that the method made itself

  bool has_point() const { return objective < kInfinity; }
  /// Does it have the point or the ray that it claims, with at least so many values?
  bool fits(std::size_t size) const {
    if (status == Status::unbounded) return ray.from.size() >= size && ray.direction.size() >= size;
    if (!has_point()) return status == Status::limit || status == Status::infeasible;
    return point.size() >= size && (status == Status::limit || status == Status::optimal);
  }

  STACKEL_FIELDS(status, point, objective, bound, message, scenarios, ray, steps)
};

}  // namespace stackel
