// Debian ships fmt only as a shared library, which loads libstdc++ and so doubles the time of a small solve.
// Compiling fmt's definitions into the command lets the linker drop both.
#include <fmt/format-inl.h>

namespace fmt::detail {

template std::locale locale_ref::get<std::locale>() const;
template thousands_sep_result<char> thousands_sep_impl(locale_ref);
template char decimal_point_impl(locale_ref);

}  // namespace fmt::detail
