#include "lower_level/parametric/escapes.h"

#include "model/algebra.h"

namespace stackel {
namespace {

/// The rounding error of a path is that of its far end. It says nothing about a limit near the other end, so
/// no more than this share of a limit is forgiven.
constexpr double kMostForgiven = 1e-10;

/// Adds the sides of `allowed` that `range` passes by more than `rounding`. False if it lies wholly beyond
/// one.
bool add_sides(NodeId body, Interval range, Interval allowed, double rounding, double deviation, bool exact,
               std::vector<Escape>& escapes) {
  const auto widened = [rounding](double limit) {
    return std::isinf(limit) ? limit : limit + std::min(rounding, kMostForgiven * (1 + std::abs(limit)));
  };
  const Interval forgiven = {-widened(-allowed.lo), widened(allowed.hi)};
  if (range.lo > forgiven.hi || range.hi < forgiven.lo) return false;
  const double slack = exact ? 0 : deviation + rounding;
  if (range.hi > forgiven.hi) escapes.push_back({body, 1, allowed.hi, slack, exact});
  if (range.lo < forgiven.lo) escapes.push_back({body, -1, -allowed.lo, slack, exact});
  return true;
}

/// The range of a linear row along the path, from what is left of it once the held rows have taken its
/// dependent variables out. Of a row that they imply, nothing is left.
Interval range_beside_held_rows(const LowerLevel& level, const Path& path, const TapeFunction& function,
                                const Path::Course& course, double& rounding) {
  const Response& response = path.response();
  std::vector<Path::Weighted> rest = {{&function, 1}};
  Interval held = {0, 0};
  for (int r = 0; r < static_cast<int>(response.held_rows.size()); ++r) {
    double weight = 0;
    for (int i = 0; i < static_cast<int>(response.dependents.size()); ++i)
      weight += course.slopes[response.dependents[i]].centre() * response.inverse(i, r);
    if (weight == 0) continue;
    rest.push_back({&level.compiled().rows[response.held_rows[r]].function, -weight});
    held = held + Interval::point(weight) * datum(response.targets[r]);
  }
  const std::optional<Path::Course> left = rest.size() > 1 ? path.course(rest) : std::nullopt;
  if (!left) return course.range;
  rounding += left->rounding + held.width();
  return intersect(course.range, left->range + held);
}

}  // namespace

bool takes_whole_values(const Graph& graph, const LowerLevel& level, NodeId body) {
  const std::optional<Polynomial> line = as_polynomial(graph, body, 1);
  if (!line || !is_whole(line->constant)) return false;
  return std::all_of(line->linear.begin(), line->linear.end(), [&](const LinearEntry& entry) {
    return is_whole(entry.coefficient) && level.is_integer_parameter(entry.variable);
  });
}

std::optional<std::vector<Escape>> find_escapes(const LowerLevel& level, const Path& path,
                                                std::span<const Interval> box) {
  std::vector<Escape> escapes;
  const Response& response = path.response();
  for (int k = 0; k < level.own_count(); ++k) {
    const Interval range = path.box()[k];
    const double rounding = 8 * kEpsilon * (std::abs(response.offset[k]) + std::min(range.magnitude(), 1e15));
    const NodeId variable = level.problem().graph->variable(level.variable(k));
    if (!add_sides(variable, range, box[k], rounding, path.error()[k].magnitude(), false, escapes))
      return std::nullopt;
  }
  // Substituting whole numbers rounds nothing.
  const bool exact =
      response.is_constant() && std::all_of(response.offset.begin(), response.offset.end(),
                                            [](double value) { return datum(value).width() == 0; });
  const std::vector<TapeRow>& rows = level.compiled().rows;
  for (int i = 0; i < static_cast<int>(rows.size()); ++i) {
    if (path.holds(i)) continue;
    const std::optional<Path::Course> course = path.course(rows[i].function);
    if (!course) return std::nullopt;
    const bool is_exact = exact && rows[i].function.linear;
    double rounding = course->rounding < 1e-6 ? course->rounding : 0;
    const Interval range = rows[i].function.linear && !course->range.within(rows[i].range)
                               ? range_beside_held_rows(level, path, rows[i].function, *course, rounding)
                               : course->range;
    if (!add_sides(level.problem().rows[i].body, range, rows[i].range, rounding,
                   course->deviation + course->rounding, is_exact, escapes)) {
      return std::nullopt;
    }
  }
  return escapes;
}

Alternative escape_alternative(Graph& graph, const LowerLevel& level, const Escape& escape,
                               NodeId substituted) {
  const NodeId body = graph.affine(escape.sign, substituted);
  if (escape.exact && takes_whole_values(graph, level, body)) {
    return {{{body, std::floor(escape.limit) + 1, kInfinity}}};
  }
  return {{{body, escape.limit - escape.slack, kInfinity}}, escape.exact};
}

void add_cut(Problem& problem, Disjunction cut) {
  if (cut.size() == 1) {
    problem.rows.insert(problem.rows.end(), cut[0].rows.begin(), cut[0].rows.end());
  } else {
    problem.disjunctions.push_back(std::move(cut));
  }
}

}  // namespace stackel
