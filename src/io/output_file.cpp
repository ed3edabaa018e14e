#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "io/text.h"
#include "stackel/io.h"

namespace stackel {
namespace {

[[noreturn]] void fail_to_write(const std::string& path, int error) {
  fail_file(path, fmt::format("cannot write: {}", std::strerror(error)));
}

// Closes the descriptor, and returns the first error number or 0.
int write_and_close(int descriptor, std::span<const std::string_view> pieces, bool to_disk = false) {
  int error = 0;
  for (std::string_view content : pieces) {
    while (!content.empty() && error == 0) {
      const ssize_t count = ::write(descriptor, content.data(), content.size());
      if (count >= 0) content.remove_prefix(count);
      if (count < 0 && errno != EINTR) error = errno;
    }
  }
  if (to_disk && error == 0 && fsync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (close(descriptor) != 0 && error == 0) error = errno;
  return error;
}

void replace_file(const std::string& path, std::span<const std::string_view> content, bool to_disk) {
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  if (exists && !S_ISREG(status.st_mode)) {  // a pipe or a device cannot be replaced
    const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (const int error = descriptor < 0 ? errno : write_and_close(descriptor, content))
      fail_to_write(path, error);
    return;
  }
  const std::unique_ptr<char, void (*)(void*)> resolved(realpath(path.c_str(), nullptr), std::free);
  const std::string target = resolved ? resolved.get() : path;  // a link stays a link
  std::string temporary;
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; ++attempt) {
    temporary = fmt::format("{}.{}-{}.tmp", target, getpid(), attempt);
    descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) fail_to_write(path, errno);
  }
  if (exists) fchmod(descriptor, status.st_mode & 0777);
  int error = write_and_close(descriptor, content, to_disk);
  if (error == 0 && rename(temporary.c_str(), target.c_str()) != 0) error = errno;
  if (error != 0) {
    unlink(temporary.c_str());
    fail_to_write(path, error);
  }
}

}  // namespace

void check_writable(const std::string& path) {
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  if (exists && S_ISDIR(status.st_mode)) fail_to_write(path, EISDIR);
  const std::size_t slash = path.rfind('/');
  const std::string folder = slash == std::string::npos ? "." : path.substr(0, slash + 1);
  if (access((exists ? path : folder).c_str(), W_OK) != 0) fail_to_write(path, errno);
}

void write_file(const std::string& path, std::string_view content) {
  replace_file(path, {&content, 1}, false);
}

void store_file(const std::string& path, std::span<const std::string_view> pieces) {
  replace_file(path, pieces, true);
}

}  // namespace stackel
