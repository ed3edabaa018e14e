#include "launch.h"

#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <string>

namespace stackel::app {
namespace {

bool parent_has(const std::string& variable) {
  std::ifstream settings("/proc/" + std::to_string(getppid()) + "/environ", std::ios::binary);
  for (std::string setting; std::getline(settings, setting, '\0');) {
    if (setting.starts_with(variable + "=")) return true;
  }
  return false;
}

}  // namespace

std::optional<int> launched_rank() {
  constexpr const char* kRank = "OMPI_COMM_WORLD_RANK";
  const char* const rank = std::getenv(kRank);
  const char* const size = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (rank == nullptr || size == nullptr || std::atoi(size) < 2 || parent_has(kRank)) return std::nullopt;
  return std::atoi(rank);
}

}  // namespace stackel::app
