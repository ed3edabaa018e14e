#pragma once

#include <span>
#include <string>

#include "arguments.h"

// Each command returns the process's exit code, and throws InputError for bad input.
namespace stackel::app {

enum ExitCode { kProved = 0, kStoppedEarly = 1, kBadInput = 2, kInternalFailure = 3 };

// `words` follow the command's name.
int run_solve(std::span<const std::string> words);
int run_check(const Arguments& arguments);
int run_verify(Arguments arguments);
int run_reply(Arguments arguments);
// `settings` are the words after -AMPL, each `name=value`.
int run_ampl(const std::string& stub, std::span<const std::string> settings);

// Writes to standard output, and throws if that fails.
void print(const std::string& text);

}  // namespace stackel::app
