#include "solve/option_table.h"

namespace stackel {

std::vector<OptionGroup> nested_options() { return {}; }

}  // namespace stackel
