#pragma once

#include <cstdlib>

// STACKEL_RANDOM_CASES sets the number of problems in each class, and STACKEL_RANDOM_SEED the first seed.
namespace stackel::sample {

inline unsigned setting(const char* name, unsigned fallback) {
  const char* text = std::getenv(name);
  return text == nullptr ? fallback : static_cast<unsigned>(std::strtoul(text, nullptr, 10));
}

inline unsigned first_seed() { return setting("STACKEL_RANDOM_SEED", 0); }
inline unsigned case_count(unsigned usual) { return setting("STACKEL_RANDOM_CASES", usual); }

}  // namespace stackel::sample
