#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text.h"

namespace stackel::nl {

// The items of a .nl file, whichever its encoding. The ten lines of the header are always text.
class NlStream {
 public:
  explicit NlStream(const std::string& path);
  NlStream(const NlStream&) = delete;

  // The numbers on the next line of the header, with zeros added up to `length`.
  std::vector<int> header_line(std::size_t required, std::size_t length);
  void end_header(int arithmetic);

  bool at_end();
  char letter();
  int integer();
  int index(std::size_t count, const char* what);  // from 0 to count - 1
  int count();                                     // of items still to come
  double real();
  double short_integer();
  std::string_view name();

  std::size_t size() const { return source_.text.size(); }
  /// The item read last.
  std::string_view place() const { return last_; }
  [[noreturn]] void fail(const std::string& cause) const;
  /// Fails at an earlier `place()` in the header.
  [[noreturn]] void fail_in_header(std::string_view place, const std::string& cause) const {
    source_.fail(place, cause);
  }

 private:
  std::string_view word();
  template <class T>
  T raw();
  [[noreturn]] void fail_truncated();

  SourceText source_;
  std::string_view rest_;
  std::string_view last_;
  bool binary_file_ = false;
  bool binary_ = false;
  bool swap_bytes_ = false;
};

}  // namespace stackel::nl
