#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <new>

#include "commands.h"
#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/suggest.h"

namespace stackel::app {
namespace {

bool has(const std::vector<std::string>& words, std::string_view word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

int run(const std::vector<std::string>& words) {
  if (words.empty()) {
    const std::string help = help_text();
    std::fputs(
        (help.substr(0, help.find("Input and output")) + "'stackel --help' lists the options.\n").c_str(),
        stderr);
    return kBadInput;
  }
  const std::string& command = words[0];
  if (command == "help" || has(words, "--help") || has(words, "-h")) {
    print(has(words, "--markdown") ? options_markdown() : help_text());
    return kProved;
  }
  if (command == "--version" || command == "-v") {
    print("stackel " STACKEL_VERSION "\n");
    return kProved;
  }
  const std::span<const std::string> rest = std::span(words).subspan(1);
  if (!rest.empty() && rest[0] == "-AMPL") return run_ampl(command, rest.subspan(1));
  if (command == "solve") return run_solve(rest);
  if (command == "check") return run_check(parse_arguments(command, rest));
  if (command == "verify") return run_verify(parse_arguments(command, rest));
  if (command == "reply") return run_reply(parse_arguments(command, rest));
  std::string hint =
      suggestion(command, {"solve", "check", "verify", "reply", "help", "--help", "--version"});
  if (hint.empty() && command.find('.') != std::string::npos)
    hint = fmt::format("; try 'stackel solve {}'", command);
  throw InputError(
      fmt::format("unknown command '{}'{}", command, hint.empty() ? "; see 'stackel --help'" : hint));
}

// A script that asked for JSON gets JSON, whatever happens.
int report_failure(const std::vector<std::string>& words, const std::string& message, ExitCode code) {
  std::fputs(fmt::format("error: {}\n", message).c_str(), stderr);
  if (has(words, "--json")) std::fputs(to_json(Result{.message = message}).c_str(), stdout);
  return code;
}

}  // namespace
}  // namespace stackel::app

int main(int count, char** arguments) {
  using namespace stackel::app;
  const std::vector<std::string> words(arguments + 1, arguments + count);
  try {
    return run(words);
  } catch (const stackel::InputError& error) {
    return report_failure(words, error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    return report_failure(words, "out of memory", kInternalFailure);
  } catch (const std::exception& error) {
    return report_failure(words, std::string("internal failure: ") + error.what(), kInternalFailure);
  }
}
