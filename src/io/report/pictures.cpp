#include "io/report/pictures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/report/chart.h"
#include "io/result_text.h"
#include "model/plane.h"

namespace stackel::report {
namespace {

constexpr std::size_t kMostMarks = 5000;
constexpr int kFateColours = 6;

// An integer's box is drawn half a unit wider, so that a single value has an area.
double padding(const VariableData& variable) { return variable.integer ? 0.5 : 0; }

Axis axis_of(const VariableData& variable, const std::string& role, std::vector<double> values) {
  values.push_back(variable.lower - padding(variable));
  values.push_back(variable.upper + padding(variable));
  Axis axis = axis_around(variable.name + role, values);
  axis.whole = variable.integer;
  return axis;
}

std::string_view meaning_of(std::string_view fate) {
  if (fate == "outer-fathomed") return "cannot beat the best point";
  if (fate == "inner-dominated") return "the follower does better elsewhere";
  return fate == "inner-infeasible" ? "holds no reply" : fate;
}

void draw_boxes(const ModelData& model, const Record& record, int x, int y, Chart& chart) {
  const Point pad{padding(model.variables[x]), padding(model.variables[y])};
  std::vector<std::string> fates;
  fates.reserve(record.boxes.size());
  for (const TreeBox& box : record.boxes) fates.push_back(box.fate);
  std::sort(fates.begin(), fates.end());
  fates.erase(std::unique(fates.begin(), fates.end()), fates.end());
  for (std::size_t k = 0; k < fates.size(); ++k) {
    const std::string style = fmt::format("fate fate{}", k % kFateColours);
    std::size_t count = 0;
    for (const TreeBox& box : record.boxes) {
      if (box.fate != fates[k] || ++count > kMostMarks) continue;
      chart.box({box.lower[x] - pad.x, box.lower[y] - pad.y}, {box.upper[x] + pad.x, box.upper[y] + pad.y},
                style, box.fate);
    }
    chart.legend(style, fmt::format("{} ({} box{})", meaning_of(fates[k]), count, count == 1 ? "" : "es"));
  }
}

std::string scenario_picture(const ModelData& model, const BlockData& block, const Result& result) {
  const std::size_t dimension = block.variables.size();
  std::vector<const Scenario*> scenarios;
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Scenario& scenario : result.scenarios) {
    if (scenario.block != block.name || scenario.values.size() != dimension) continue;
    scenarios.push_back(&scenario);
    xs.push_back(scenario.values[0].value);
    ys.push_back(dimension == 2 ? scenario.values[1].value : 0);
  }
  if (scenarios.empty()) return "";
  const VariableData& first = model.variables[block.variables.front()];
  const VariableData& second = model.variables[block.variables.back()];
  Chart chart(axis_of(first, "", xs), dimension == 2 ? axis_of(second, "", ys) : Axis{"", 0.1, 0.9, true},
              dimension == 2 ? 400 : 110);
  chart.box({first.lower, dimension == 2 ? second.lower : 0.4},
            {first.upper, dimension == 2 ? second.upper : 0.6}, "fate fate0", "");
  for (std::size_t k = 0; k < scenarios.size(); ++k) {
    chart.dot({xs[k], dimension == 2 ? ys[k] : 0.5}, 6, "optimum", value_list(scenarios[k]->values));
  }
  chart.legend("fate fate0", "the bounds of the uncertain variables");
  chart.legend("optimum", "worst case");
  return chart.html("Where the worst cases of " + block.name + " lie");
}

}  // namespace

std::string bounds_over_time(const Result& result) {
  std::vector<Progress> history = result.record.history;
  history.push_back(
      {history.empty() ? result.seconds : history.back().seconds, result.objective, result.bound});
  const bool brief = history.back().seconds < 1;
  std::vector<Point> objectives;
  std::vector<Point> bounds;
  std::vector<double> values;
  // An early bound may be so far off that it would flatten the rest; it is drawn at the edge.
  const double last = result.objective.value_or(result.bound.value_or(0));
  const double reach = 20 * (1 + std::abs(last) + std::abs(last - result.bound.value_or(last)));
  for (const Progress& moment : history) {
    const double time = moment.seconds * (brief ? 1000 : 1);
    for (const auto& [value, line] :
         {std::pair(moment.objective, &objectives), std::pair(moment.bound, &bounds)}) {
      if (value) line->push_back({time, *value});
      if (value && std::abs(*value - last) <= reach) values.push_back(*value);
    }
  }
  if (values.empty()) return "";
  Axis time =
      axis_around(brief ? "milliseconds" : "seconds", {0, history.back().seconds * (brief ? 1000 : 1)});
  time.low = 0;
  Chart chart(time, axis_around("objective", values), 300);
  chart.steps(bounds, "bound");
  chart.steps(objectives, "objective");
  chart.legend("objective", "best point");
  chart.legend("bound", "proven bound");
  return chart.html("Bounds over time");
}

std::string leader_follower_plane(const ModelData& model, const Result& result) {
  if (!has_plane(model)) return "";
  const int x = model.leader().variables[0];
  const int y = model.blocks[1].variables[0];
  std::vector<double> xs;
  std::vector<double> ys;
  for (const std::vector<double>& reply : result.record.replies) {
    xs.push_back(reply[x]);
    ys.push_back(reply[y]);
  }
  const std::size_t replies = xs.size();
  if (!result.variables.empty()) {
    xs.push_back(result[model.variables[x].name]);
    ys.push_back(result[model.variables[y].name]);
  }
  Chart chart(axis_of(model.variables[x], " (leader)", xs), axis_of(model.variables[y], " (follower)", ys),
              520);
  draw_boxes(model, result.record, x, y, chart);
  for (std::size_t k = 0; k < std::min(replies, kMostMarks); ++k)
    chart.dot({xs[k], ys[k]}, replies > 60 ? 2 : 4, "reply");
  if (replies > 0) chart.legend("reply", "the follower's reply");
  if (xs.size() > replies) {
    chart.dot({xs.back(), ys.back()}, 7, "optimum", value_list(result.variables));
    chart.legend("optimum", result.status == Status::optimal ? "optimum" : "best point");
  }
  return chart.html("The leader's choice and the follower's reply");
}

std::string scenario_pictures(const ModelData& model, const Result& result) {
  std::string html;
  for (const int index : model.blocks_of(BlockKind::forall)) {
    const BlockData& block = model.blocks[index];
    if (block.variables.size() == 1 || block.variables.size() == 2)
      html += scenario_picture(model, block, result);
  }
  return html;
}

}  // namespace stackel::report
