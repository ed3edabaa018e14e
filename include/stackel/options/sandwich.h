#pragma once

namespace stackel {

struct SandwichOptions {};

}  // namespace stackel
