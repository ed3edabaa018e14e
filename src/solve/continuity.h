#pragma once

#include <atomic>

#include "search/bookmark.h"
#include "solve/campaign.h"
#include "solve/checkpoint.h"

namespace stackel {

/// Ties one call of `solve` to the run before it, to the next, and to the other ranks.
class Continuity {
 public:
  /// Reads the checkpoint to resume from. Throws InputError if it, or the one to write, cannot be used.
  Continuity(const ModelData& model, const Options& options);
  Continuity(const Continuity&) = delete;

  /// Before the search: gives the campaign its venue. Returns the start to search with, which for a resumed
  /// run is the first run's.
  Foothold begin(Campaign& campaign, Foothold start);
  /// Makes the progress go on from the saved bound, and keeps its bound for the next checkpoint.
  Options watching(Options options);
  /// The point of the last stop. It is loose, since it is only there to fall back on.
  Foothold saved_point() const { return {state_.best.values, state_.best.objective, {}, true}; }
  /// After the search: adds the saved bound to its claims, and writes the checkpoint. `objective` is that
  /// of its point.
  void end(Discovery& discovery, double objective);

 private:
  void resume();
  void write(std::span<const std::string_view> pages, bool is_trusted);

  const ModelData& model_;
  const Options& options_;
  Checkpoint state_;
  std::atomic<double> bound_ = -kInfinity;
  std::optional<Journal> journal_;  ///< nothing in a run without files or ranks
  Venue venue_;
  std::string failure_;  ///< of the last attempt to write
};

}  // namespace stackel
