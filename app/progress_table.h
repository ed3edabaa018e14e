#pragma once

#include <optional>

#include "stackel/result.h"

namespace stackel::app {

// Prints to standard error: a row for each better point, marked `*`, and otherwise at growing intervals.
class ProgressTable {
 public:
  void update(const Progress& progress);
  void finish(const Result& result);

 private:
  void print(const Progress& progress, bool running = true);
  void flush();

  std::string text_;  // not yet written
  int rows_ = 0;
  double last_row_at_ = 0;
  std::optional<double> last_objective_;
};

}  // namespace stackel::app
