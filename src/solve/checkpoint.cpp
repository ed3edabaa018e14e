#include "solve/checkpoint.h"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "model/bytes.h"
#include "stackel/error.h"
#include "stackel/io.h"

namespace stackel {
namespace {

constexpr std::string_view kCheckpointTag = "stackel checkpoint ";
constexpr std::string_view kCheckpointVersion = "1";

[[noreturn]] void refuse_checkpoint(const std::string& path, std::string_view cause) {
  throw InputError(fmt::format("{}: {}", path, cause));
}

std::string read_some(std::ifstream& file, std::size_t most) {
  std::string bytes(most, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(most));
  bytes.resize(file.gcount());
  return bytes;
}

void read_first_line(const std::string& path, std::ifstream& file) {
  const std::string tag = read_some(file, kCheckpointTag.size());
  if (tag.empty()) refuse_checkpoint(path, "the file is empty, and so no checkpoint");
  if (tag != kCheckpointTag) refuse_checkpoint(path, "this is not a checkpoint of stackel");
  std::string version;
  while (version.size() < 9 && std::isdigit(file.peek()) != 0) version += static_cast<char>(file.get());
  const int end = file.get();
  if (end == '\r')
    refuse_checkpoint(path, "the checkpoint is damaged: it was copied as text, which changed its line ends");
  if (version.empty() || end != '\n')
    refuse_checkpoint(path, "the checkpoint is damaged: its first line has no format version");
  if (version != kCheckpointVersion) {
    refuse_checkpoint(
        path,
        fmt::format(
            "the checkpoint has format {}, and this release reads format {}; use the release that wrote it",
            version, kCheckpointVersion));
  }
}

}  // namespace

std::string checkpoint_header(std::span<const std::string_view> content) {
  std::uint64_t length = 0;
  std::uint64_t sum = checksum("");
  for (const std::string_view piece : content) {
    length += piece.size();
    sum = checksum(piece, sum);
  }
  return fmt::format("{}{}\n", kCheckpointTag, kCheckpointVersion) + to_bytes(length, sum);
}

void write_checkpoint(const std::string& path, const Checkpoint& checkpoint,
                      std::span<const std::string_view> pages) {
  const std::string front = to_bytes(checkpoint);
  std::vector<std::string_view> pieces = {front};
  pieces.insert(pieces.end(), pages.begin(), pages.end());
  const std::string header = checkpoint_header(pieces);
  pieces.insert(pieces.begin(), header);
  store_file(path, pieces);
}

Checkpoint read_checkpoint(const std::string& path, std::string& pages) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error == std::errc::not_supported) refuse_checkpoint(path, "a checkpoint must be a regular file");
  if (error) refuse_checkpoint(path, "cannot read: " + error.message());
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse_checkpoint(path, fmt::format("cannot read: {}", std::strerror(errno)));
  read_first_line(path, file);
  const std::string head = read_some(file, 2 * sizeof(std::uint64_t));
  if (!file) refuse_checkpoint(path, "the checkpoint is damaged: it ends within its header");
  const auto [length, sum] = from_bytes<std::pair<std::uint64_t, std::uint64_t>>(head);
  if (const std::uintmax_t left = size - file.tellg(); left != length) {
    refuse_checkpoint(
        path, fmt::format("the checkpoint is damaged: it has {} bytes of content, and should have {}", left,
                          length));
  }
  pages = read_some(file, length);
  if (checksum(pages) != sum) refuse_checkpoint(path, "the checkpoint is damaged: its checksum is wrong");
  ByteReader in(pages);
  auto checkpoint = in.take<Checkpoint>();
  pages.erase(0, pages.size() - in.rest().size());
  return checkpoint;
}

void check_checkpoint_path(const std::string& path) {
  check_writable(path);
  std::error_code missing;
  if (!std::filesystem::is_regular_file(path, missing)) return;
  // It is replaced through a second file beside it.
  check_writable(std::filesystem::canonical(path, missing).string() + ".tmp");
  std::ifstream file(path, std::ios::binary);
  if (const std::string tag = read_some(file, kCheckpointTag.size()); !tag.empty() && tag != kCheckpointTag)
    refuse_checkpoint(path, "this file is not a checkpoint, and will not be overwritten");
}

}  // namespace stackel
