#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "stackel/options.h"

namespace stackel {

/// One option of a solve. The command line, Python's keywords, validation and docs/reference/options.md all
/// come from the table of these.
struct OptionSpec {
  enum class Kind { flag, integer, real, choice };

  std::string_view name;  ///< as on the command line without the dashes, such as "abs-gap"
  std::string_view help;
  Kind kind = Kind::flag;
  double least = 0;
  double most = 1;
  std::vector<std::string_view> choices;
  /// Values travel as numbers: a flag is 0 or 1, a choice its position. Nothing means that the method
  /// decides.
  std::function<std::optional<double>(const Options&)> get;
  std::function<void(Options&, double)> set;

  /// The value as a user writes it; "none" for a limit that is off.
  std::string text(const Options& options) const;
  /// The values allowed, such as "a number of at least 0".
  std::string rule() const;
};

struct OptionGroup {
  std::string_view title;
  std::vector<OptionSpec> options;
};

const std::vector<OptionGroup>& option_table();

/// The option of this name, in which '_' may stand for '-', or null.
const OptionSpec* find_option(std::string_view name);

/// Throws InputError, with a suggestion or the rule, for an unknown name or a bad value.
void set_option(Options& options, std::string_view name, std::string_view value);

/// Throws InputError, with its name, value and rule, for the first option that is out of range.
void validate(const Options& options);

}  // namespace stackel
