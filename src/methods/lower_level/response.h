#pragma once

#include <optional>
#include <unordered_map>

#include "methods/lower_level/lower_level.h"

namespace stackel {

/// A guess at how a lower level's point moves with the parameters: own = offset + slope * parameters, with
/// the dependent variables then corrected so that the held rows keep their values.
struct Response {
  std::vector<double> anchor;  // the level's point that it passes through
  std::vector<double> offset;
  Matrix slope;
  std::vector<int> held_rows;
  std::vector<double> targets;      // the value of each held row
  std::vector<double> multipliers;  // of each held row, at the anchor
  std::vector<int> dependents;      // as many as there are held rows
  Matrix inverse;                   // of the held rows' Jacobian by the dependents, at the anchor

  bool is_constant() const;
  /// Shifts the path so that it passes through another point.
  void move_anchor(std::vector<double> point);
};

enum class Tracking {
  equalities,  // the point moves only as far as the equalities force it to
  optimum,     // it follows the local minimum, to first order
};

/// The response through a feasible point of the level, whose own variables are confined to `box`.
Response make_response(LowerLevel& level, std::span<const Interval> box, std::vector<double> point,
                       Tracking tracking);

/// A proof about a response: for every value of the parameters in a box, there is a point within error() of
/// its affine path at which the held rows have exactly their targets (Krawczyk's test, with parameters).
class Path {
 public:
  /// Only the parameters' part of `box` is read. Nothing if the proof fails. The level and the response must
  /// outlive the path, and the level's interval evaluator belongs to the path for as long as it is used.
  static std::optional<Path> prove(LowerLevel& level, const Response& response,
                                   std::span<const Interval> box);

  const Response& response() const { return *response_; }
  /// Encloses each of the level's variables along the path.
  const std::vector<Interval>& box() const { return box_; }
  const std::vector<Interval>& error() const { return error_; }
  bool holds(int row) const;

  /// What is known of a sum of the level's functions along the path.
  struct Course {
    Interval range;
    /// How far the sum on the true path can be from the sum on the affine one.
    double deviation = 0;
    /// How far rounding can move the sum when the affine path is substituted into its formula.
    double rounding = 0;
    /// Its rate of change with each of the level's variables: total for a parameter, partial for an own one.
    std::vector<Interval> slopes;
  };
  struct Weighted {
    const TapeFunction* function;
    double weight;
  };
  /// Nothing unless each function is defined along the whole path.
  std::optional<Course> course(std::span<const Weighted> sum) const;
  std::optional<Course> course(const TapeFunction& function) const;

 private:
  Path(LowerLevel& level, const Response& response, std::span<const Interval> box);
  bool enclose_dependents();
  void move_to_box();

  LowerLevel* level_;
  const Response* response_;
  std::vector<Interval> affine_box_;
  std::vector<Interval> box_;
  std::vector<Interval> error_;
  std::vector<double> centre_;       // of the parameters
  std::vector<Interval> at_centre_;  // each slot, on the affine path
};

/// The affine path's formulas, keyed by the own variables' nodes, for `substitute`.
std::unordered_map<NodeId, NodeId> path_formulas(Graph& graph, const LowerLevel& level,
                                                 const Response& response);

}  // namespace stackel
