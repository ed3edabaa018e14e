#pragma once

namespace stackel {

struct PenaltyOptions {};

}  // namespace stackel
