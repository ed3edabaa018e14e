#pragma once

namespace stackel {

struct OuterApproxOptions {};

}  // namespace stackel
