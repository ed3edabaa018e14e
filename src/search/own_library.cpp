#include "search/own_library.h"

#include <dlfcn.h>

#include <cstdlib>
#include <memory>
#include <string>

namespace stackel {
namespace {

/// The folder of the program or module that holds this code, with its last slash. Empty if unknown.
std::string own_folder() {
  Dl_info own{};
  const bool is_module = dladdr(reinterpret_cast<void*>(&own_folder), &own) != 0 &&
                         std::string(own.dli_fname).find(".so") != std::string::npos;
  const std::unique_ptr<char, decltype(&std::free)> path(
      realpath(is_module ? own.dli_fname : "/proc/self/exe", nullptr), std::free);
  const std::string file = path ? path.get() : "";
  return file.substr(0, file.rfind('/') + 1);
}

}  // namespace

void* open_own_library(std::initializer_list<const char*> places, int flags) {
  const std::string folder = own_folder();
  for (const std::string place : places) {
    const bool is_relative = place.front() != '/' && place.find('/') != std::string::npos;
    if (is_relative && folder.empty()) continue;
    if (void* handle = dlopen((is_relative ? folder + place : place).c_str(), flags)) return handle;
  }
  return nullptr;
}

}  // namespace stackel
