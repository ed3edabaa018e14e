#include <fmt/core.h>

#include "io/json.h"
#include "model/model_data.h"
#include "stackel/io.h"

namespace stackel {

std::string trace_line(const Model& model, const SandwichNode& node) {
  std::string box;
  std::string point;
  for (std::size_t k = 0; k < node.lower.size(); ++k) {
    const std::string key =
        fmt::format("{}{}: ", k == 0 ? "" : ", ", json_string(model.data().variables[k].name));
    box += fmt::format("{}[{}, {}]", key, json_number(node.lower[k]), json_number(node.upper[k]));
    if (!node.point.empty()) point += key + json_number(node.point[k]);
  }
  return fmt::format(
      R"({{"node": {}, "parent": {}, "level": {}, "box": {{{}}}, "inner_lower": {}, "inner_upper": {}, )"
      R"("best_inner_upper": {}, "outer_lower": {}, "point": {}, "outer_fathomed": {}, "fate": "{}"}})"
      "\n",
      node.number, node.parent, node.level, box, json_number(node.inner_lower), json_number(node.inner_upper),
      json_number(node.best_inner_upper), json_number(node.outer_lower),
      node.point.empty() ? "null" : "{" + point + "}", node.outer_fathomed, node.fate);
}

}  // namespace stackel
