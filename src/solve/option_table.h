#pragma once

#include <limits>
#include <type_traits>

#include "model/numbers.h"
#include "stackel/option_table.h"

// Helpers for listing options. A field is a bool, an integer, a double or an enum, or a std::optional of one
// where the default depends on the method:
//
//   flag_option("cuts", STACKEL_FIELD(branch_cut.cuts), "add cuts")           // --cuts and --no-cuts
//   number_option("rounds", STACKEL_FIELD(branch_cut.rounds), 1, kInfinity, "rounds of cuts")
//   choice_option("order", STACKEL_FIELD(branch_cut.order), {"depth", "best"}, "in the enum's order")
// NOLINTBEGIN(bugprone-macro-parentheses): a member path cannot stand in parentheses
#define STACKEL_FIELD(path) \
  [](auto& options) -> auto& { return options.path; }
// NOLINTEND(bugprone-macro-parentheses)

namespace stackel {

std::vector<OptionGroup> nested_options();
std::vector<OptionGroup> linear_options();
std::vector<OptionGroup> convex_options();

namespace option_detail {

template <class T>
struct Plain {
  using Type = T;
};

template <class T>
struct Plain<std::optional<T>> {
  using Type = T;
};

template <class Field>
using ValueOf = typename Plain<std::remove_cvref_t<std::invoke_result_t<Field, Options&>>>::Type;

// The largest value of an integer type stands for infinity.
template <class Field>
OptionSpec bound_to(Field field, OptionSpec spec) {
  using T = ValueOf<Field>;
  constexpr bool kCounts = std::is_integral_v<T> && !std::is_same_v<T, bool>;
  spec.get = [field](const Options& options) -> std::optional<double> {
    const std::optional<T> value = field(options);
    if (!value) return std::nullopt;
    return kCounts && *value == std::numeric_limits<T>::max() ? kInfinity : static_cast<double>(*value);
  };
  spec.set = [field](Options& options, double value) {
    constexpr T kLargest = std::numeric_limits<T>::max();
    field(options) = kCounts && value >= static_cast<double>(kLargest) ? kLargest : static_cast<T>(value);
  };
  return spec;
}

}  // namespace option_detail

template <class Field>
OptionSpec flag_option(std::string_view name, Field field, std::string_view help) {
  return option_detail::bound_to(field, {name, help, OptionSpec::Kind::flag, 0, 1});
}

template <class Field>
OptionSpec number_option(std::string_view name, Field field, double least, double most,
                         std::string_view help) {
  const bool whole = std::is_integral_v<option_detail::ValueOf<Field>>;
  return option_detail::bound_to(
      field, {name, help, whole ? OptionSpec::Kind::integer : OptionSpec::Kind::real, least, most});
}

template <class Field>
OptionSpec choice_option(std::string_view name, Field field, std::vector<std::string_view> choices,
                         std::string_view help) {
  const double last = static_cast<double>(choices.size()) - 1;
  return option_detail::bound_to(field, {name, help, OptionSpec::Kind::choice, 0, last, std::move(choices)});
}

}  // namespace stackel
