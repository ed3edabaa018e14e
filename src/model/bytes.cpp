#include "model/bytes.h"
#include "model/numbers.h"

#include <zlib.h>

namespace stackel {

void require_sound(bool holds, const char* what) {
  if (!holds) throw DamagedBytes(std::string(what) + " makes no sense");
}

void require_best_point(const std::vector<double>& point, double objective, std::size_t size) {
  require_sound(point.size() == (objective < kInfinity ? size : 0), "the best point");
}

std::uint64_t checksum(std::string_view bytes, std::uint64_t before) {
  if (bytes.empty()) return before;
  const auto* const data = reinterpret_cast<const Bytef*>(bytes.data());
  return std::uint64_t{crc32_z(before >> 32, data, bytes.size())} << 32 |
         adler32_z(before & 0xFFFFFFFF, data, bytes.size());
}

void ByteWriter::put_raw(const void* data, std::size_t size) {
  if (size > 0) bytes.append(static_cast<const char*>(data), size);
}

void ByteWriter::put(const std::string& text) {
  put(static_cast<std::uint64_t>(text.size()));
  bytes += text;
}

void ByteReader::get_raw(void* data, std::size_t size) {
  require_sound(size <= rest_.size(), "the length of a record");
  if (size > 0) std::memcpy(data, rest_.data(), size);
  rest_.remove_prefix(size);
}

std::size_t ByteReader::get_length(std::size_t each) {
  std::uint64_t length = 0;
  get(length);
  require_sound(length <= rest_.size() / each, "the length of a list");
  return length;
}

void ByteReader::get(bool& flag) {
  char byte = 0;
  get(byte);
  flag = byte != 0;
}

void ByteReader::get(std::string& text) {
  text.resize(get_length(1));
  get_raw(text.data(), text.size());
}

}  // namespace stackel
