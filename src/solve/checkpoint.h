#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/fields.h"
#include "model/numbers.h"

namespace stackel {

/// A point of the model as it is written, and its minimised objective.
struct KeptPoint {
  std::vector<double> values;
  double objective = kInfinity;

  STACKEL_FIELDS(values, objective)
};

/// What a checkpoint file holds before its pages. docs/maintainers/long-runs.md describes its bytes.
struct Checkpoint {
  std::uint64_t model = 0;  ///< its fingerprint
  /// The options that shape the search, where they are not the defaults: each name with its value.
  std::vector<std::pair<std::string, std::string>> settings;
  double bound = -kInfinity;  ///< minimised
  bool is_trusted = false;
  KeptPoint start;  ///< that gave the searches their cutoff
  KeptPoint best;   ///< at the last stop; the pages may hold a better one

  STACKEL_FIELDS(model, settings, bound, is_trusted, start, best)
};

/// What comes before this content in a file.
std::string checkpoint_header(std::span<const std::string_view> content);

void write_checkpoint(const std::string& path, const Checkpoint& checkpoint,
                      std::span<const std::string_view> pages);

/// Throws InputError with the path and the cause, or DamagedBytes if the checksum is right all the same.
Checkpoint read_checkpoint(const std::string& path, std::string& pages);

/// Throws InputError unless a checkpoint can go there without replacing another kind of file.
void check_checkpoint_path(const std::string& path);

}  // namespace stackel
