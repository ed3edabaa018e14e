#include "solve/route.h"

namespace stackel {

std::vector<Route> linear_routes() { return {}; }

}  // namespace stackel
