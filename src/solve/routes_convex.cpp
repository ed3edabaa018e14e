#include "solve/route.h"

namespace stackel {

std::vector<Route> convex_routes() { return {}; }

}  // namespace stackel
