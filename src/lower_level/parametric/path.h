#pragma once

#include <optional>

#include "lower_level/parametric/response.h"

namespace stackel {

/// A proof about a response: for every value of the parameters in a box, there is a point within error() of
/// its affine path at which the held rows have exactly their targets (an interval Newton test with
/// parameters).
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
  Interval newton_image(int dependent);
  bool move_to_box();

  LowerLevel* level_;
  const Response* response_;
  std::vector<Interval> affine_box_;
  std::vector<Interval> box_;
  std::vector<Interval> error_;
  std::vector<double> centre_;       // of the parameters
  std::vector<int> varying_;         // the parameters that the box does not fix
  TaylorEvaluator taylor_;           // a symbol for each of those, and then for each dependent's error
  std::vector<Interval> at_centre_;  // each slot, on the affine path
};

}  // namespace stackel
