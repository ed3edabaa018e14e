#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reformulate/parts.h"
#include "solve/route.h"

// What rank 0 asks of the other ranks. Their side is `serve`.
namespace stackel {

/// The options of a route as plain data.
struct Orders {
  Orders() = default;
  Orders(const Route& route, const Options& options);

  /// Without callbacks and files.
  Options options() const;
  Route route() const;

  std::vector<std::optional<double>> values;  ///< by the option table
  double cutoff = kInfinity;
  Method method = Method::automatic;
  int priority = 0;

  STACKEL_FIELDS(values, cutoff, method, priority)
};

/// To run this route on this model, as far as the search that the summons names.
std::string commission_for(const ModelData& model, const Route& route, const Options& options);

/// To solve a part alone.
struct PartJob {
  Part part;
  Orders orders;
  std::string pages;
  double interval = kInfinity;  ///< at which to send its pages back

  STACKEL_FIELDS(part, orders, pages, interval)
};

struct PartReport {
  Outcome outcome;
  StopReason reason = StopReason::stalled;
  std::string pages;  ///< from another rank

  STACKEL_FIELDS(outcome, reason, pages)
};

}  // namespace stackel
