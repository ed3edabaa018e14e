#pragma once

namespace stackel {

struct BranchCutOptions {};

}  // namespace stackel
