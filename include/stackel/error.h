#pragma once

#include <stdexcept>

namespace stackel {

/// A model, file or option that cannot be used. The message says where and why.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace stackel
