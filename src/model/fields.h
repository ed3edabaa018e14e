#pragma once

/// Lets model/bytes.h write and read a type. It names all of the type's fields in their order, so it stops
/// compiling when one is added. If the type is part of a checkpoint, that is a change of the file's format.
#define STACKEL_FIELDS(...)           \
  template <class Visit>              \
  void visit_fields(Visit& visitor) { \
    auto& [__VA_ARGS__] = *this;      \
    visitor(__VA_ARGS__);             \
  }
