#pragma once

#include "solve/campaign.h"

namespace stackel {

/// Searches a model with pessimistic followers. The point holds their worst replies.
Discovery search_pessimistically(Campaign& campaign, const PreparedModel& model, const Options& options,
                                 const Foothold& start);

}  // namespace stackel
