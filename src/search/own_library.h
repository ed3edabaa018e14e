#pragma once

#include <initializer_list>

namespace stackel {

/// Opens the first of these files that will load, with `dlopen`'s flags; null if none does. A relative path
/// starts beside the program or module that holds this code, and a bare name goes by the loader's rules.
void* open_own_library(std::initializer_list<const char*> places, int flags);

}  // namespace stackel
