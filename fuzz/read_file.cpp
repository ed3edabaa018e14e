// A libFuzzer target for one reader, chosen by STACKEL_FUZZ_FORMAT. Any outcome but a model or an InputError
// is a fault.

#include <unistd.h>

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string_view>

#include "stackel/error.h"
#include "stackel/io.h"

namespace {

/// The readers take paths, so each input becomes a file in a folder of this process's own.
class Folder {
 public:
  Folder() { std::filesystem::create_directories(path_); }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string write(std::string_view extension, std::string_view bytes) const {
    std::string path = (path_ / "input.").string().append(extension);
    std::ofstream(path, std::ios::binary) << bytes;
    return path;
  }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / std::string("stackel-fuzz-").append(std::to_string(getpid()));
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const Folder folder;
  constexpr std::string_view kFormat = STACKEL_FUZZ_FORMAT;
  std::string_view bytes(reinterpret_cast<const char*>(data), size);
  try {
    if (kFormat == "aux") {  // the MPS file comes first, up to a form feed
      const std::size_t end = std::min(bytes.find('\f'), size);
      folder.write("mps", bytes.substr(0, end));
      bytes.remove_prefix(std::min(end + 1, size));
    }
    const std::string path = folder.write(kFormat, bytes);
    if (kFormat == "json") {
      stackel::read_point(path);
    } else {
      stackel::read(path);
    }
  } catch (const stackel::InputError&) {
    return 0;
  }
  return 0;
}
