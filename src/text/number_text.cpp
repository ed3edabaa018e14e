#include "text/number_text.h"

#include <charconv>
#include <cmath>
#include <string>

namespace stackel {

bool try_number(std::string_view word, double& value) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  const char* const end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, value);
  if (error == std::errc() && stop != end && (*stop == 'd' || *stop == 'D')) {  // Fortran's exponent
    std::string copy(word);
    copy[stop - word.data()] = 'e';
    return try_number(copy, value);
  }
  return error == std::errc() && stop == end && !std::isnan(value);
}

}  // namespace stackel
