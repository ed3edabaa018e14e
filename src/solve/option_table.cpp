#include "solve/option_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stackel/error.h"
#include "stackel/suggest.h"
#include "text/decode.h"
#include "text/number_text.h"

namespace stackel {
namespace {

using Kind = OptionSpec::Kind;

OptionGroup general_options() {
  std::vector<std::string_view> methods;
  for (int k = 0; k <= static_cast<int>(Method::robust_cut); ++k)
    methods.push_back(to_string(static_cast<Method>(k)));
  return {
      "General",
      {choice_option("method", STACKEL_FIELD(method), methods,
                     "the algorithm; auto picks from the model's structure"),
       number_option("abs-gap", STACKEL_FIELD(abs_gap), 0, kInfinity,
                     "stop once objective and bound are this close"),
       number_option("rel-gap", STACKEL_FIELD(rel_gap), 0, kInfinity,
                     "or this close relative to the objective"),
       number_option("follower-tol", STACKEL_FIELD(follower_tol), 1e-12, kInfinity,
                     "how far from optimal a follower's reply may be"),
       number_option("feas-tol", STACKEL_FIELD(feas_tol), 1e-12, 1,
                     "constraint violation allowed in the reported point"),
       number_option("time-limit", STACKEL_FIELD(time_limit), 0, kInfinity, "seconds of wall-clock time"),
       number_option("node-limit", STACKEL_FIELD(node_limit), 0, kInfinity, "nodes of the method's own tree"),
       number_option("memory-limit", STACKEL_FIELD(memory_limit), 1, kInfinity,
                     "megabytes resident in the process"),
       number_option("checkpoint-every", STACKEL_FIELD(checkpoint_every), 0, kInfinity,
                     "seconds between two checkpoints"),
       number_option("threads", STACKEL_FIELD(threads), 0, 1024, "use at most this many, 0 for all cores"),
       number_option("threads-after", STACKEL_FIELD(threads_after), 0, 1e6,
                     "scales the work that a search does before it starts threads; 0 for none"),
       flag_option("eager", STACKEL_FIELD(eager),
                   "for debugging: begin at once what only long or large solves use"),
       flag_option("reformulate", STACKEL_FIELD(reformulate),
                   "presolve the model, and solve its independent parts alone"),
       flag_option("rigorous", STACKEL_FIELD(rigorous),
                   "accept no bound that stackel has not checked itself"),
       flag_option("relax-follower", STACKEL_FIELD(relax_follower), "drop the followers' integrality"),
       flag_option("assume-convex", STACKEL_FIELD(assume_convex),
                   "trust convexity that cannot be proved; the result says so")}};
}

std::string dashed(std::string_view name) {
  std::string result(name);
  std::replace(result.begin(), result.end(), '_', '-');
  return result;
}

bool allowed(const OptionSpec& spec, double value) {
  return value >= spec.least && value <= spec.most && (spec.kind == Kind::real || is_whole(value));
}

double parse_value(const OptionSpec& spec, const std::string& text) {
  if (spec.kind == Kind::choice) {
    const auto found = std::find_if(spec.choices.begin(), spec.choices.end(),
                                    [&](std::string_view choice) { return dashed(choice) == dashed(text); });
    return found - spec.choices.begin();
  }
  if (spec.kind == Kind::flag && (text == "true" || text == "on" || text == "yes")) return 1;
  if (spec.kind == Kind::flag && (text == "false" || text == "off" || text == "no")) return 0;
  if (text == "none" && spec.name.ends_with("limit")) return kInfinity;
  double value = 0;
  return try_number(text, value) ? value : std::nan("");
}

[[noreturn]] void fail_unknown(std::string_view name) {
  std::vector<std::string_view> known;
  for (const OptionGroup& group : option_table()) {
    for (const OptionSpec& spec : group.options) known.push_back(spec.name);
  }
  std::string hint = suggestion(dashed(name), known);
  std::replace(hint.begin(), hint.end(), '-', '_');
  throw InputError(fmt::format("unknown option '{}'{}", name, hint));
}

}  // namespace

std::string OptionSpec::text(const Options& options) const {
  const std::optional<double> value = get(options);
  if (!value) return "by method";
  if (kind == Kind::flag) return *value != 0 ? "on" : "off";
  if (kind == Kind::choice && allowed(*this, *value)) return std::string(choices[static_cast<int>(*value)]);
  return *value == kInfinity ? "none" : fmt::format("{}", *value);
}

std::string OptionSpec::rule() const {
  if (kind == Kind::flag) return "on or off";
  if (kind == Kind::choice) {
    std::string list;
    for (const std::string_view choice : choices)
      list += fmt::format("{}{}", list.empty() ? "one of " : ", ", choice);
    return list;
  }
  const char* const noun = kind == Kind::integer ? "a whole number" : "a number";
  return most == kInfinity ? fmt::format("{} of at least {}", noun, least)
                           : fmt::format("{} from {} to {}", noun, least, most);
}

const std::vector<OptionGroup>& option_table() {
  static const std::vector<OptionGroup> table = [] {
    std::vector<OptionGroup> groups = {general_options()};
    for (const auto list : {nested_options, linear_options, convex_options}) {
      for (OptionGroup& group : list()) groups.push_back(std::move(group));
    }
    return groups;
  }();
  return table;
}

const OptionSpec* find_option(std::string_view name) {
  const std::string wanted = dashed(name);
  for (const OptionGroup& group : option_table()) {
    for (const OptionSpec& spec : group.options) {
      if (spec.name == wanted) return &spec;
    }
  }
  return nullptr;
}

void set_option(Options& options, std::string_view name, std::string_view value) {
  const OptionSpec* const spec = find_option(name);
  if (spec == nullptr) fail_unknown(name);
  const double number = parse_value(*spec, decoded(std::string(value)));
  if (!allowed(*spec, number)) {
    const bool comma = spec->kind == Kind::real && value.find(',') != std::string_view::npos;
    throw InputError(fmt::format(
        "the option '{}' is '{}', but must be {}{}", name, value, spec->rule(),
        comma ? "; write a decimal point, not a decimal comma" : suggestion(value, spec->choices)));
  }
  spec->set(options, number);
}

void validate(const Options& options) {
  for (const OptionGroup& group : option_table()) {
    for (const OptionSpec& spec : group.options) {
      const std::optional<double> value = spec.get(options);
      if (value && !allowed(spec, *value)) {
        throw InputError(
            fmt::format("the option '{}' is {}, but must be {}", spec.name, spec.text(options), spec.rule()));
      }
    }
  }
}

}  // namespace stackel
