#include "lower_level/robust/vertices.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analyse/network.h"
#include "single_level/milp/domain.h"

namespace stackel {
namespace {

/// The search recurses once for each column.
constexpr int kMostColumnsOfVertices = 200;
constexpr std::size_t kStepsPerVertex = 50;

/// The polyhedron over shares of the columns' ranges, each from 0 to 1.
LinearLevel in_shares(const Milp& polyhedron) {
  LinearLevel level{nullptr};
  for (int j = 0; j < polyhedron.column_count(); ++j) level.columns.push_back({j, {0, 1}, true});
  for (int k = 0; k < polyhedron.rows.size(); ++k) {
    std::vector<LinearEntry> entries;
    const double shift = polyhedron.rows.activity(k, polyhedron.lower);
    for (std::size_t at = 0; at < polyhedron.rows.columns(k).size(); ++at) {
      const int j = polyhedron.rows.columns(k)[at];
      const double width = polyhedron.upper[j] - polyhedron.lower[j];
      if (width > 0) entries.push_back({j, polyhedron.rows.values(k)[at] * width});
    }
    bool is_mirror = false;
    for (const double side :
         {polyhedron.rows.lower[k], polyhedron.rows.upper[k]}) {  // the direction does not matter
      if (std::isfinite(side))
        level.rows.push_back({k, entries, {}, side - shift, false, std::exchange(is_mirror, true)});
    }
  }
  return level;
}

/// Puts each column at either bound in turn. Propagation ends the branches that no scenario has.
class VertexLister {
 public:
  VertexLister(const Milp& polyhedron, std::size_t most)
      : polyhedron_(polyhedron), domain_(polyhedron), most_(most) {
    domain_.start();
    domain_.use_rows_always();
  }

  std::vector<std::vector<double>> run() {
    return extend(0) ? std::move(vertices_) : std::vector<std::vector<double>>();
  }

 private:
  /// Returns false if there are too many.
  bool extend(int column) {
    if (++steps_ > kStepsPerVertex * most_) return false;
    if (!domain_.propagate()) return true;
    if (column == polyhedron_.column_count()) {
      if (violation_at(polyhedron_, point_) <= 1e-9) vertices_.push_back(point_);
      return vertices_.size() <= most_;
    }
    const std::vector<NodeDomain::Bounds> before = domain_.bounds();
    for (const double value : {polyhedron_.lower[column], polyhedron_.upper[column]}) {
      domain_.restore(before);
      domain_.tighten(column, value, value);
      point_.resize(column);
      point_.push_back(value);
      if (!extend(column + 1)) return false;
      if (polyhedron_.lower[column] == polyhedron_.upper[column]) break;
    }
    return true;
  }

  const Milp& polyhedron_;
  NodeDomain domain_;
  std::size_t most_;
  std::size_t steps_ = 0;
  std::vector<double> point_;
  std::vector<std::vector<double>> vertices_;
};

}  // namespace

bool has_two_valued_vertices(const Milp& polyhedron) {
  std::vector<char> is_tied(polyhedron.column_count());
  for (int k = 0; k < polyhedron.rows.size(); ++k) {
    for (const int j : polyhedron.rows.columns(k)) is_tied[j] = 1;
  }
  bool are_binary = true;
  for (int j = 0; j < polyhedron.column_count(); ++j) {
    const bool is_whole_range = is_whole(polyhedron.lower[j]) && is_whole(polyhedron.upper[j]);
    if (polyhedron.integer[j] != 0 && !is_whole_range) return false;
    are_binary =
        are_binary &&
        (is_tied[j] == 0 || (polyhedron.integer[j] != 0 && polyhedron.upper[j] - polyhedron.lower[j] <= 1));
  }
  return are_binary || units_of_whole_vertices(in_shares(polyhedron));
}

std::vector<std::vector<double>> vertices_of(const ScenarioSet& set, std::size_t most) {
  if (set.ellipsoid || set.polyhedron.column_count() > kMostColumnsOfVertices ||
      !has_two_valued_vertices(set.polyhedron))
    return {};
  return VertexLister(set.polyhedron, most).run();
}

}  // namespace stackel
