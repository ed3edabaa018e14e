#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "reformulate/lowering.h"
#include "solve/plan.h"

namespace stackel {

/// What a search claims. The point is not verified yet, and neither it nor its objective is in the result.
struct Discovery {
  Result result;
  std::vector<double> point;   ///< in the written units; empty if there is none
  std::unique_ptr<Plan> plan;  ///< of the model that was searched, which must outlive it
};

/// A point in hand, verified, and its minimised objective.
struct Foothold {
  std::vector<double> point;
  double objective = kInfinity;
  std::vector<Scenario> scenarios;
  bool is_loose = false;  ///< it needs the tolerance, and so may be better than any exact point
};

/// One call of `solve`, whose searches share its limits and add up their counts.
class Campaign {
 public:
  Campaign(const ModelData& model, const Options& requested);
  Campaign(const Campaign&) = delete;

  const Options& options() const { return options_; }
  /// For the work between searches.
  Budget& budget() { return budget_; }

  /// The options for a search that gets this share of the time that is left, and at most so many nodes.
  Options remaining(double share = 1, std::int64_t nodes = std::numeric_limits<std::int64_t>::max()) const;
  /// These options, with no more time and nodes than are left.
  Options within_limits(Options options) const;
  /// The options for verifying a point.
  Options grace();

  /// Searches an ordinary model. With `to_beat`, a method may leave out what is no better by the gap, and the
  /// status is then `optimal` without a point.
  Discovery search(const ModelData& model, Options options, double to_beat = kInfinity);
  /// The same for a lowered one, with the point of its source.
  Discovery search(const Lowering& lowering, Options options, double to_beat = kInfinity);

  /// Fills in the counts, the time and the kind of proof.
  void finish(Result& result) const;

 private:
  Options options_;
  Options silent_;
  Budget budget_;
};

void append(std::string& message, const std::string& sentence);

/// Are the result's objective and bound within the gap?
bool is_gap_closed(const ModelData& scaled, const Result& result, Options options);

}  // namespace stackel
