#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace stackel {

inline std::string content_of(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

/// A path of this process's own, whose file is removed at the end.
struct ScratchFile {
  ScratchFile() = default;
  ScratchFile(const ScratchFile&) = delete;
  ~ScratchFile() {
    std::error_code ignored;
    std::filesystem::remove(path, ignored);
  }

  void write(std::string_view bytes) const { std::ofstream(path, std::ios::binary) << bytes; }

  std::string path =
      std::filesystem::temp_directory_path() / std::string("stackel-").append(std::to_string(getpid()));
};

}  // namespace stackel
