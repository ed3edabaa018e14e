// One page with no scripts and no outside resources.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/report/chart.h"
#include "io/report/pictures.h"
#include "io/result_text.h"
#include "stackel/io.h"

namespace stackel {
namespace {

using report::escaped;

constexpr std::size_t kMostRows = 2000;

constexpr const char* kStyle = R"(
:root { color-scheme: light dark; --ink: #1c2330; --soft: #5b6577; --line: #dde1e8; --paper: #fff; }
@media (prefers-color-scheme: dark) { :root { --ink: #e6e9ef; --soft: #a3acbc; --line: #39414f; --paper: #161a21; } }
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 800px;
       margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
h1 { font-size: 1.6em; margin-bottom: 0; } h2 { font-size: 1.15em; margin: 1.8em 0 .5em; }
.status { border-left: 4px solid #d98a00; padding: .3em .8em; } .proved { border-color: #1a8f5c; }
.soft, th { color: var(--soft); }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .25em 1em .25em 0; border-bottom: 1px solid var(--line); }
th { font-weight: normal; font-size: .9em; }
svg { width: 100%; } text { font-size: 13px; fill: var(--soft); } .grid { stroke: var(--line); }
.objective { --colour: #2563c9; } .bound { --colour: #d98a00; } .reply { --colour: var(--ink); }
.optimum { --colour: #d6283b; } .fate0 { --colour: #4e8fd1; } .fate1 { --colour: #e0a030; }
.fate2 { --colour: #3fa878; } .fate3 { --colour: #a374c9; } .fate4 { --colour: #8a94a3; } .fate5 { --colour: #d9708f; }
path.objective, path.bound { stroke: var(--colour); stroke-width: 2; fill: none; }
circle { fill: var(--colour); } circle.optimum { stroke: var(--paper); stroke-width: 2; }
rect { fill: var(--colour); fill-opacity: .25; stroke: var(--colour); stroke-width: .7; }
.legend { font-size: .9em; margin-top: 0; } .legend span { margin-right: 1.4em; display: inline-block; }
.legend i { display: inline-block; width: .8em; height: .8em; margin-right: .4em; border-radius: 50%;
            background: var(--colour); }
.legend i.fate { border-radius: 0; opacity: .5; }
)";

std::string row(std::initializer_list<std::string_view> cells, std::string_view tag = "td") {
  std::string html = "<tr>";
  for (const std::string_view cell : cells) html += fmt::format("<{0}>{1}</{0}>", tag, escaped(cell));
  return html + "</tr>\n";
}

std::string section(std::string_view title, const std::string& rows) {
  return fmt::format("<h2>{}</h2>\n<table>\n{}</table>\n", title, rows);
}

std::string distance(std::optional<double> a, std::optional<double> b) {
  return a && b ? fmt::format("{:.2g}", std::abs(*a - *b)) : "unknown";
}

std::string game_findings(const ModelData& model) {
  const auto has = [&](auto property) { return std::ranges::any_of(model.blocks, property); };
  std::string rows;
  if (has([](const BlockData& block) { return block.equilibrium >= 0; }))
    rows += row({"each follower of an equilibrium, given the others", "none gains by changing alone"});
  if (has(&BlockData::pessimistic))
    rows += row({"all optimal replies of the pessimistic followers", "none is worse for the leader"});
  if (!model.pairs.empty() || !model.ordered_sets.empty())
    rows += row({"complementarity and special ordered sets", "all hold within the tolerance"});
  return rows;
}

std::string prices(const Result& result) {
  if (result.duals.empty()) return "";
  std::string rows = row({"constraint", "change of the optimal value per unit of its right side"}, "th");
  for (std::size_t k = 0; k < std::min(result.duals.size(), kMostRows); ++k)
    rows += row({result.duals[k].name, short_number(result.duals[k].value)});
  return section("Prices", rows);
}

std::string verification(const ModelData& model, const Result& result) {
  if (!result.violation) return "";
  std::string rows =
      row({"checked again on the model as written", "finding"}, "th") +
      row({"constraints and bounds", fmt::format("largest violation {:.2g}", *result.violation)});
  if (result.status == Status::optimal) rows += game_findings(model);
  for (const FollowerResult& follower :
       std::span(result.followers).first(std::min(result.followers.size(), kMostRows))) {
    rows += row({follower.name + ", solved globally at this point",
                 fmt::format("objective {}, within {} of its best reply", short_number(follower.objective),
                             distance(follower.objective, follower.bound))});
  }
  if (result.problem_class == ProblemClass::semi_infinite && result.status == Status::optimal) {
    rows += row({"every scenario, searched globally", "none is violated beyond the tolerance"});
  }
  return section("Verification", rows);
}

std::string scenarios(const Result& result) {
  if (result.scenarios.empty()) return "";
  std::string rows = row({"block", "scenario", "recourse", "margin"}, "th");
  for (const Scenario& scenario : result.scenarios) {
    rows += row({scenario.block, value_list(scenario.values),
                 scenario.recourse.empty() ? "none" : value_list(scenario.recourse),
                 fmt::format("{:.2g}", scenario.margin)});
  }
  return section("Binding scenarios", rows);
}

std::string variables(const ModelData& model, const Result& result) {
  if (result.variables.empty()) return "";
  std::string rows = row({"variable", "value", "level", "lower bound", "upper bound"}, "th");
  const auto bound = [](double value) { return std::isinf(value) ? "none" : short_number(value); };
  for (std::size_t k = 0; k < std::min(result.variables.size(), kMostRows); ++k) {
    const NamedValue& value = result.variables[k];
    const auto found = model.variable_by_name.find(value.name);
    if (found == model.variable_by_name.end()) continue;
    const VariableData& variable = model.variables[found->second];
    rows += row({value.name, short_number(value.value), model.blocks[variable.block].name,
                 bound(variable.lower), bound(variable.upper)});
  }
  const std::size_t rest = result.variables.size() - std::min(result.variables.size(), kMostRows);
  return section("Variables", rows) +
         (rest > 0 ? fmt::format("<p class=\"soft\">The JSON result lists {} more.</p>\n", rest) : "");
}

}  // namespace

std::string to_html(const Model& model, const Result& result, const std::string& title) {
  const ModelData& data = model.data();
  const bool proved = result.stop_reason == StopReason::proved;
  std::string html = fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}</title><style>{1}</style></head><body>
<h1>{0}</h1>
<p class="soft">A {2} problem, solved by stackel's method {3} in {4:.3f} s, with {5}.</p>
<p class="status{6}">{7} {8}</p>
)",
                                 escaped(title), kStyle, to_string(result.problem_class),
                                 escaped(result.method), result.seconds, effort(result.counts),
                                 proved ? " proved" : "", status_sentence(result), escaped(result.message));
  if (result.objective || result.bound) {
    html += section("Answer", row({data.leader().maximize ? "objective (maximised)" : "objective (minimised)",
                                   "proven bound", "gap"},
                                  "th") +
                                  row({short_number(result.objective), short_number(result.bound),
                                       distance(result.objective, result.bound)}));
  }
  return html + verification(data, result) + scenarios(result) + report::scenario_pictures(data, result) +
         report::leader_follower_plane(data, result) + report::bounds_over_time(result) +
         variables(data, result) + prices(result) + "</body></html>\n";
}

}  // namespace stackel
