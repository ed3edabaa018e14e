#include "io/json.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "io/text.h"
#include "stackel/io.h"

namespace stackel {
namespace {

using Json = nlohmann::json;

// The library's ordered objects take quadratic time to fill, so the members are written out here.
template <class Item, class Format>
std::string joined(const std::vector<Item>& items, std::string_view separator, Format format) {
  std::string text;
  for (const Item& item : items) {
    if (!text.empty()) text += separator;
    text += format(item);
  }
  return text;
}

std::string json_values(const std::vector<NamedValue>& values) {
  const auto member = [](const NamedValue& v) { return json_string(v.name) + ": " + json_number(v.value); };
  return "{" + joined(values, ", ", member) + "}";
}

std::string json_follower(const FollowerResult& follower) {
  return fmt::format(R"({{"name": {}, "objective": {}, "bound": {}}})", json_string(follower.name),
                     json_number(follower.objective), json_number(follower.bound));
}

std::string json_scenario(const Scenario& scenario) {
  return fmt::format(R"({{"block": {}, "values": {}, "recourse": {}, "margin": {}}})",
                     json_string(scenario.block), json_values(scenario.values),
                     json_values(scenario.recourse), json_number(scenario.margin));
}

std::string verification_members(const Verification& verification) {
  constexpr const char* kVerdicts[] = {"feasible", "infeasible", "undecided"};
  return fmt::format(
      R"("format": 1, "verdict": "{}", "objective": {}, "violation": {}, "followers": [{}], "faults": [{}])",
      kVerdicts[static_cast<int>(verification.verdict)], json_number(verification.objective),
      json_number(verification.violation), joined(verification.followers, ", ", json_follower),
      joined(verification.faults, ", ", json_string));
}

Json parse_json(const SourceText& source) {
  try {
    return Json::parse(source.text);
  } catch (const Json::parse_error& error) {
    const std::string_view text = source.text;
    const std::string_view what = error.what();
    source.fail(text.substr(std::min(error.byte - 1, text.size())),
                fmt::format("this is not valid JSON{}", what.substr(what.find(": "), 160)));
  } catch (const Json::out_of_range&) {
    fail_file(source.path, "a number is too large for a double");
  }
}

}  // namespace

std::string json_string(std::string_view text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string json_number(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{}", *value + 0.0) : "null";
}

std::string to_json(const Result& result) {
  std::string text = "{\"format\": 1";
  const auto add = [&](std::string_view key, const std::string& value) {
    text += fmt::format(",\n \"{}\": {}", key, value);
  };
  add("status", json_string(to_string(result.status)));
  add("stop_reason", json_string(to_string(result.stop_reason)));
  add("problem_class", json_string(to_string(result.problem_class)));
  add("method", json_string(result.method));
  add("objective", json_number(result.objective));
  add("bound", json_number(result.bound));
  add("proof", json_string(result.proof == Proof::checked ? "checked" : "trusted"));
  add("variables", json_values(result.variables));
  add("followers", "[" + joined(result.followers, ", ", json_follower) + "]");
  add("duals", json_values(result.duals));
  if (result.problem_class == ProblemClass::semi_infinite) {
    add("scenarios", "[" + joined(result.scenarios, ",\n  ", json_scenario) + "]");
  }
  add("violation", json_number(result.violation));
  add("message", json_string(result.message));
  add("reformulations", "[" + joined(result.reformulations, ",\n  ", json_string) + "]");
  add("seconds", fmt::format("{:.6f}", result.seconds));
  add("counts", fmt::format(R"({{"iterations": {}, "nodes": {}, "subproblems": {}}})",
                            result.counts.iterations, result.counts.nodes, result.counts.subproblems));
  return text + "}\n";
}

std::string description_json(const Description& description) {
  const auto level = [](const LevelSummary& summary) {
    return fmt::format(
        R"({{"kind": {}, "name": {}, "variables": {}, "integer_variables": {}, "constraints": {}, )"
        R"("nonlinear_constraints": {}, "equalities": {}, "objective": {}}})",
        json_string(summary.kind), json_string(summary.name), summary.variables, summary.integer_variables,
        summary.constraints, summary.nonlinear_constraints, summary.equalities,
        json_string(summary.objective));
  };
  return fmt::format(
      R"({{"format": 1, "problem_class": {}, "method": {}, "reason": {},{} "levels": [{}],{} "notes": [{}], )"
      R"("reformulations": [{}]}}{})",
      json_string(to_string(description.problem_class)), json_string(to_string(description.method)),
      json_string(description.reason), '\n', joined(description.levels, ",\n  ", level), '\n',
      joined(description.notes, ", ", json_string), joined(description.reformulations, ", ", json_string),
      '\n');
}

std::string verification_json(const Verification& verification) {
  return "{" + verification_members(verification) + "}\n";
}

std::string reply_json(const Consequences& reply) {
  return fmt::format("{{{},\n \"variables\": {},\n \"duals\": {},\n \"scenarios\": [{}]}}\n",
                     verification_members(reply), json_values(reply.variables), json_values(reply.duals),
                     joined(reply.scenarios, ",\n  ", json_scenario));
}

std::vector<NamedValue> read_point(const std::string& path) {
  const Json document = parse_json(read_text(path));
  const bool is_result = document.contains("variables") && !document["variables"].is_number();
  const Json& values = is_result ? document["variables"] : document;
  if (!values.is_object()) fail_file(path, R"(expected an object such as {"variables": {"x": 1}})");
  if (values.empty()) fail_file(path, "the file holds no point");
  std::vector<NamedValue> point;
  for (auto entry = values.begin(); entry != values.end(); ++entry) {
    if (!entry->is_number()) fail_file(path, fmt::format("the value of '{}' is not a number", entry.key()));
    point.push_back({entry.key(), entry->get<double>()});
  }
  return point;
}

}  // namespace stackel
