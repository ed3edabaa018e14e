#pragma once

#include "solve/campaign.h"

namespace stackel {

/// Searches any model, lowered if it has to be. `prepared` is filled if that took a PreparedModel of it;
/// otherwise the discovery's plan has one.
Discovery find_optimum(Campaign& campaign, const ModelData& model, const Options& options,
                       const Foothold& start, std::optional<PreparedModel>& prepared);

/// The same with each of the leader's variables held at its value in `choice`, unless that is NaN. The point
/// may break the leader's rows.
Discovery find_at_choice(Campaign& campaign, ModelData model, std::span<const double> choice,
                         Options options);

}  // namespace stackel
