#include "arguments.h"

#include <fmt/core.h>

#include <algorithm>

#include "stackel/error.h"
#include "stackel/option_table.h"
#include "stackel/suggest.h"

namespace stackel::app {
namespace {

// What concerns the command rather than the solve.
struct CommandOption {
  std::string_view name;
  std::string_view placeholder;
  std::string_view only_for;
  std::string_view help;
  std::string Arguments::*text = nullptr;
  bool Arguments::*flag = nullptr;
};

constexpr CommandOption kCommandOptions[] = {
    {"json", "", "", "print the answer as JSON", nullptr, &Arguments::json},
    {"output", "FILE", "solve", "also write the JSON result to this file", &Arguments::output},
    {"report", "FILE.html", "solve", "write a page with the answer and the course of the run",
     &Arguments::report},
    {"start", "FILE.json", "solve", "start from this result, or from these values of the leader",
     &Arguments::start},
    {"checkpoint", "FILE", "solve",
     "keep the state of the search in this file, at intervals and at every stop", &Arguments::checkpoint},
    {"resume", "FILE", "solve", "go on from this checkpoint", &Arguments::resume},
    {"mpi", "", "solve", "share the search with the other ranks, also if mpirun did not start stackel itself",
     nullptr, &Arguments::mpi},
    {"job-log", "FILE", "solve", "write the times and sizes of the ranks' jobs as CSV", &Arguments::job_log},
    {"trace", "FILE", "solve", "write each Branch-and-Sandwich node's box, bounds and fate as JSON Lines",
     &Arguments::trace},
    {"quiet", "", "", "print no progress table and no notes", nullptr, &Arguments::quiet},
    {"aux", "FILE", "", "the .aux file of an .mps model, where the stems differ", &Arguments::aux},
    {"reformulation", "", "check", "also print the model that results from the reformulations", nullptr,
     &Arguments::reformulation}};

[[noreturn]] void fail_unknown(const std::string& word, const std::string& name) {
  std::vector<std::string_view> known = {"help", "version"};
  for (const CommandOption& option : kCommandOptions) known.push_back(option.name);
  for (const OptionGroup& group : option_table()) {
    for (const OptionSpec& spec : group.options) known.push_back(spec.name);
  }
  const bool negated = name.starts_with("no-");
  std::string hint = suggestion(negated ? name.substr(3) : name, known);
  for (const std::string_view candidate : known) {
    if (hint.empty() && !name.empty() && candidate.starts_with(name))
      hint = fmt::format("; did you mean '{}'?", candidate);
  }
  if (!hint.empty()) hint.insert(hint.find('\'') + 1, negated ? "--no-" : "--");
  throw InputError(
      fmt::format("unknown option '{}'{}", word, hint.empty() ? "; see 'stackel --help'" : hint));
}

// Word processors turn `--` into a dash.
std::string with_plain_dashes(const std::string& word) {
  return word.starts_with("–") || word.starts_with("—") ? "--" + word.substr(3) : word;
}

std::string usage_of(const OptionSpec& spec) {
  if (spec.kind == OptionSpec::Kind::flag) {
    return fmt::format("--{}{}", spec.get(Options()) == 0 ? "" : "[no-]", spec.name);
  }
  const bool choice = spec.kind == OptionSpec::Kind::choice;
  return fmt::format("--{} {}", spec.name,
                     choice                                   ? "NAME"
                     : spec.kind == OptionSpec::Kind::integer ? "N"
                                                              : "X");
}

std::string help_row(const std::string& usage, std::string_view help) {
  constexpr std::size_t kIndent = 30;
  constexpr std::size_t kWidth = 70;
  std::string text = fmt::format("  {:<{}}", usage, kIndent - 2);
  if (text.size() >= kIndent && text.back() != ' ') text += "\n" + std::string(kIndent, ' ');
  while (help.size() > kWidth && help.rfind(' ', kWidth) != std::string_view::npos) {
    const std::size_t space = help.rfind(' ', kWidth);
    text += fmt::format("{}\n{}", help.substr(0, space), std::string(kIndent, ' '));
    help.remove_prefix(space + 1);
  }
  return fmt::format("{}{}\n", text, help);
}

}  // namespace

Arguments parse_arguments(const std::string& command, std::span<const std::string> words) {
  Arguments arguments;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const std::string word = with_plain_dashes(words[k]);
    if (word == "--") {
      arguments.files.insert(arguments.files.end(), words.begin() + k + 1, words.end());
      break;
    }
    if (!word.starts_with("-")) {
      arguments.files.push_back(word);
      continue;
    }
    const std::size_t equals = word.find('=');
    const bool attached = equals != std::string::npos;
    const std::string name = word.substr(0, equals).substr(word.starts_with("--") ? 2 : 1);
    const auto value = [&] {
      if (!attached && (k + 1 == words.size() || words[k + 1].starts_with("--"))) {
        throw InputError(fmt::format("the option '--{}' needs a value", name));
      }
      return attached ? word.substr(equals + 1) : words[++k];
    };
    const auto* const own = std::find_if(std::begin(kCommandOptions), std::end(kCommandOptions),
                                         [&](const CommandOption& option) { return option.name == name; });
    const OptionSpec* const negated = name.starts_with("no-") ? find_option(name.substr(3)) : nullptr;
    if (own != std::end(kCommandOptions)) {
      if (!own->only_for.empty() && own->only_for != command) {
        throw InputError(fmt::format("the option '--{}' belongs to 'stackel {}'", name, own->only_for));
      }
      if (own->flag != nullptr && attached)
        throw InputError(fmt::format("the option '--{}' takes no value", name));
      if (own->flag != nullptr) arguments.*own->flag = true;
      if (own->text != nullptr) arguments.*own->text = value();
    } else if (const OptionSpec* spec = find_option(name)) {
      set_option(arguments.options, name, spec->kind == OptionSpec::Kind::flag && !attached ? "on" : value());
    } else if (negated != nullptr && negated->kind == OptionSpec::Kind::flag && !attached) {
      negated->set(arguments.options, 0);
    } else {
      fail_unknown(word, name);
    }
  }
  return arguments;
}

std::string help_text() {
  std::string text =
      R"(stackel proves global optima of bilevel, semi-infinite and mixed-integer nonlinear problems.

Usage
  stackel solve FILE [DATA.dat] [options]
  stackel check FILE [DATA.dat]               what was understood, and the method that would run
  stackel verify FILE [DATA.dat] RESULT.json  is this point feasible, and would the follower answer so?
  stackel reply FILE [DATA.dat] POINT.json    how the followers answer this choice, or its worst scenario
  stackel STUB -AMPL                          the AMPL solver protocol: writes STUB.sol
  stackel --version

FILE is a .mod or .nl model, or either file of an .mps and .aux pair.
Exit codes: 0 proved, 1 stopped early, 2 bad input or usage, 3 internal failure.

Input and output
)";
  for (const CommandOption& option : kCommandOptions) {
    text += help_row(fmt::format("--{} {}", option.name, option.placeholder), option.help);
  }
  for (const OptionGroup& group : option_table()) {
    text += fmt::format("\n{}\n", group.title);
    for (const OptionSpec& spec : group.options) {
      const std::string choices = spec.choices.empty() ? "" : "; " + spec.rule();
      text += help_row(usage_of(spec),
                       fmt::format("{}{} (default: {})", spec.help, choices, spec.text(Options())));
    }
  }
  return text;
}

std::string options_markdown() {
  std::string text = R"(# Options

`make docs` writes this page from the solver's option table. An option has one name everywhere:

| where | spelling |
| --- | --- |
| command line | `--time-limit 10` or `--time-limit=10`; a flag is `--relax-follower` or `--no-relax-follower` |
| Python and Pyomo | `model.solve(time_limit=10)` |
| C++ | `options.time_limit = 10` or `set_option(options, "time-limit", "10")` |
| AMPL | `option stackel_options 'time_limit=10';` |

## Input and output

These belong to the command. Python and C++ also have `start`, `checkpoint` and `resume`.

| option | meaning |
| --- | --- |
)";
  for (const CommandOption& option : kCommandOptions) {
    text +=
        fmt::format("| `--{}{}{}` | {}{}{} |\n", option.name, option.placeholder.empty() ? "" : " ",
                    option.placeholder, option.only_for, option.only_for.empty() ? "" : ": ", option.help);
  }
  for (const OptionGroup& group : option_table()) {
    text += fmt::format("\n## {}\n\n| option | default | values | meaning |\n| --- | --- | --- | --- |\n",
                        group.title);
    for (const OptionSpec& spec : group.options) {
      text +=
          fmt::format("| `--{}` | {} | {} | {} |\n", spec.name, spec.text(Options()), spec.rule(), spec.help);
    }
  }
  return text;
}

}  // namespace stackel::app
