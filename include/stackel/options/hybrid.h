#pragma once

namespace stackel {

struct HybridOptions {};

}  // namespace stackel
