#pragma once

#include <span>
#include <string>
#include <vector>

#include "stackel/options.h"

namespace stackel::app {

struct Arguments {
  std::vector<std::string> files;
  Options options;
  std::string aux;
  std::string output;
  std::string report;
  std::string start;
  std::string checkpoint;
  std::string resume;
  std::string job_log;
  bool mpi = false;
  std::string trace;
  bool json = false;
  bool quiet = false;
  bool reformulation = false;
};

// The words after the command's name. Throws InputError for bad usage.
Arguments parse_arguments(const std::string& command, std::span<const std::string> words);

std::string help_text();

// docs/reference/options.md
std::string options_markdown();

}  // namespace stackel::app
