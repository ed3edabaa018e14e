#include "progress_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace stackel::app {

void ProgressTable::update(const Progress& progress) {
  constexpr int kEagerRows = 10;
  constexpr double kHeldSeconds = 0.05;  // a write for each row would show in the time of a short solve
  const double quiet_for = progress.seconds - last_row_at_;
  const bool improved = progress.objective != last_objective_;
  const double interval =
      improved ? (rows_ < kEagerRows ? 0 : 0.2) : std::clamp(progress.seconds / 10, 1.0, 30.0);
  if (quiet_for >= interval) print(progress);
  if (progress.seconds > kHeldSeconds) flush();
}

void ProgressTable::flush() {
  if (!text_.empty()) std::fputs(text_.c_str(), stderr);
  text_.clear();
}

void ProgressTable::finish(const Result& result) {
  if (rows_ == 0) return;
  print({result.seconds, result.objective, result.bound, 0, result.counts}, false);
  text_ += "\n";
  flush();
}

void ProgressTable::print(const Progress& progress, bool running) {
  constexpr const char* kRow = "{:1}{:>9} {:>10} {:>9} {:>12} {:>16} {:>16} {:>9}\n";
  const auto number = [](std::optional<double> value) {
    return value ? fmt::format("{:.9g}", *value + 0.0) : "-";
  };
  if (rows_++ == 0)
    text_ += fmt::format(kRow, "", "seconds", "nodes", "open", "subproblems", "objective", "bound", "gap");
  const std::string gap = progress.objective && progress.bound
                              ? fmt::format("{:.2g}", std::abs(*progress.objective - *progress.bound))
                              : "-";
  text_ += fmt::format(kRow, running && progress.objective != last_objective_ ? "*" : "",
                       fmt::format("{:.3f}", progress.seconds), progress.counts.nodes,
                       running ? std::to_string(progress.open_nodes) : "", progress.counts.subproblems,
                       number(progress.objective), number(progress.bound), gap);
  last_row_at_ = progress.seconds;
  last_objective_ = progress.objective;
}

}  // namespace stackel::app
