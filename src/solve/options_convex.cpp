#include "solve/option_table.h"

namespace stackel {

std::vector<OptionGroup> convex_options() { return {}; }

}  // namespace stackel
