#include "io/report/chart.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/numbers.h"

namespace stackel::report {
namespace {

constexpr int kWidth = 760;
constexpr int kLeft = 84;
constexpr int kRight = 20;
constexpr int kTop = 10;
constexpr int kBottom = 46;

// About six round values.
std::vector<double> ticks(const Axis& axis) {
  const double rough = (axis.high - axis.low) / 7;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
  if (axis.whole) step = std::max(step, 1.0);
  std::vector<double> values;
  const double first = std::ceil(axis.low / step);
  for (int k = 0; k < 10 && (first + k) * step <= axis.high; ++k) values.push_back((first + k) * step + 0.0);
  return values;
}

double share(const Axis& axis, double value) {
  return std::clamp((value - axis.low) / (axis.high - axis.low), 0.0, 1.0);
}

std::string tip_element(std::string_view tip) {
  return tip.empty() ? "" : "<title>" + escaped(tip) + "</title>";
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    switch (c) {
      case '&': result += "&amp;"; break;
      case '<': result += "&lt;"; break;
      case '>': result += "&gt;"; break;
      case '"': result += "&quot;"; break;
      case '\'': result += "&#39;"; break;
      default: result += c;
    }
  }
  return result;
}

Axis axis_around(std::string label, const std::vector<double>& values) {
  double low = kInfinity;
  double high = -kInfinity;
  for (const double value : values) {
    if (!(std::abs(value) < 1e100)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  if (low > high) low = high = 0;
  const double margin =
      high - low > 1e-6 * std::abs(high) ? 0.04 * (high - low) : 0.05 * std::max(1.0, std::abs(high));
  return {std::move(label), low - margin, high + margin};
}

double Chart::pixel_x(double x) const { return kLeft + share(x_, x) * (kWidth - kLeft - kRight); }

double Chart::pixel_y(double y) const {
  return height_ - kBottom - share(y_, y) * (height_ - kTop - kBottom);
}

void Chart::box(Point low, Point high, std::string_view style, std::string_view tip) {
  marks_ +=
      fmt::format(R"(<rect class="{}" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}">{}</rect>)", style,
                  pixel_x(low.x), pixel_y(high.y), std::max(1.0, pixel_x(high.x) - pixel_x(low.x)),
                  std::max(1.0, pixel_y(low.y) - pixel_y(high.y)), tip_element(tip));
}

void Chart::dot(Point at, double radius, std::string_view style, std::string_view tip) {
  marks_ += fmt::format(R"(<circle class="{}" cx="{:.1f}" cy="{:.1f}" r="{}">{}</circle>)", style,
                        pixel_x(at.x), pixel_y(at.y), radius, tip_element(tip));
}

void Chart::steps(const std::vector<Point>& points, std::string_view style) {
  if (points.empty()) return;
  std::string path = fmt::format("M{:.1f} {:.1f}", pixel_x(points[0].x), pixel_y(points[0].y));
  for (const Point& point : points) path += fmt::format("H{:.1f}V{:.1f}", pixel_x(point.x), pixel_y(point.y));
  marks_ += fmt::format(R"(<path class="{}" d="{}"/>)", style, path);
  dot(points.back(), 3.5, style);
}

void Chart::legend(std::string_view style, std::string_view label) {
  legend_ += fmt::format(R"(<span><i class="{}"></i>{}</span>)", style, escaped(label));
}

std::string Chart::html(std::string_view title) const {
  std::string frame;
  for (const double x : ticks(x_)) {
    frame += fmt::format(
        R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4:.8g}</text>)",
        pixel_x(x), kTop, height_ - kBottom, height_ - kBottom + 17, x);
  }
  for (const double y : ticks(y_)) {
    frame += fmt::format(
        R"(<path class="grid" d="M{1} {0:.1f}H{2}"/><text x="{3}" y="{0:.1f}" dy="4" text-anchor="end">{4:.8g}</text>)",
        pixel_y(y), kLeft, kWidth - kRight, kLeft - 8, y);
  }
  frame += fmt::format(R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)", (kWidth + kLeft - kRight) / 2,
                       height_ - 6, escaped(x_.label));
  frame +=
      fmt::format(R"svg(<text transform="translate(14 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
                  (height_ - kBottom) / 2, escaped(y_.label));
  return fmt::format(
             R"(<h2>{0}</h2><svg viewBox="0 0 {1} {2}" role="img" aria-label="{0}">{3}{4}</svg><p class="legend">{5}</p>)",
             escaped(title), kWidth, height_, frame, marks_, legend_) +
         "\n";
}

}  // namespace stackel::report
