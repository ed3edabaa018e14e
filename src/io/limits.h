#pragma once

#include <cstddef>

// What the readers refuse. docs/reference/language.md states these limits.
namespace stackel {

inline constexpr std::size_t kMaxFileBytes = std::size_t{1} << 28;  // after decompression
inline constexpr int kMaxNesting = 200;
inline constexpr std::size_t kMaxExpansion = 50'000'000;  // index combinations in one statement
inline constexpr std::size_t kMaxBlocks = 1'000'000;

}  // namespace stackel
