#pragma once

#include "evaluate/interval.h"

namespace stackel {

/// A unary operation on a range, for drawing lines under and over it.
struct Curve {
  Op op;
  double exponent;
  Interval domain;
  bool whole_numbers = false;  // the operand takes only those

  /// False if a pole lies inside the domain, where no line can bound the curve.
  bool is_connected() const;
  /// Does the curvature keep one sign?
  bool has_one_curvature() const;
  /// The value, or its limit at an open end of the domain.
  double at(double t) const;
  /// The slope of the tangent at t; for whole numbers, of the chord between t's neighbours.
  double slope_at(double t) const;
  /// Encloses curve(t) - slope * t over the domain. Its ends are the intercepts of the closest lines of that
  /// slope.
  Interval intercepts(double slope) const;
};

}  // namespace stackel
