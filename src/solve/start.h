#pragma once

#include <string>

#include "solve/campaign.h"

namespace stackel {

/// Do the options or the variables give any starting value?
bool has_start(const ModelData& model, const Options& options);

/// The start, completed and verified. If it gives no feasible point, a sentence that says why is added to
/// `notes`.
Foothold complete_start(Campaign& campaign, const PreparedModel& model, std::string& notes);

}  // namespace stackel
