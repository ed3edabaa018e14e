#include "solve/option_table.h"

namespace stackel {

std::vector<OptionGroup> linear_options() { return {}; }

}  // namespace stackel
