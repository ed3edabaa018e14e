#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace stackel::report {

/// Text that stays text in HTML, also inside an attribute.
std::string escaped(std::string_view text);

struct Axis {
  std::string label;
  double low = 0;
  double high = 1;
  bool whole = false;  // has ticks at whole numbers only
};

/// An axis that holds the finite values, with a margin.
Axis axis_around(std::string label, const std::vector<double>& values);

struct Point {
  double x;
  double y;
};

/// An SVG plot in the axes' own units. Styles are classes of the page's style sheet, and tips are plain text.
class Chart {
 public:
  Chart(Axis x, Axis y, int height) : x_(std::move(x)), y_(std::move(y)), height_(height) {}

  void box(Point low, Point high, std::string_view style, std::string_view tip);
  void dot(Point at, double radius, std::string_view style, std::string_view tip = {});
  /// A line that keeps each value until the next.
  void steps(const std::vector<Point>& points, std::string_view style);
  void legend(std::string_view style, std::string_view label);

  std::string html(std::string_view title) const;

 private:
  double pixel_x(double x) const;
  double pixel_y(double y) const;

  Axis x_;
  Axis y_;
  int height_;
  std::string marks_;
  std::string legend_;
};

}  // namespace stackel::report
