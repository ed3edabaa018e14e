#include <fmt/core.h>

#include "io/mod/mod_reader.h"
#include "io/mps/mps_reader.h"
#include "io/nl/nl_reader.h"
#include "io/text.h"
#include "stackel/io.h"

namespace stackel {

Model read(const std::string& path, const std::vector<std::string>& companions) {
  const std::string extension = extension_of(path);
  if (extension == ".dat") fail_file(path, "name the model first, and then its data");
  if (extension == ".nl") {
    if (!companions.empty()) fail_file(companions[0], "a .nl model takes no other files");
    return Model(nl::read_nl(path).model);
  }
  if (extension == ".mps" || extension == ".aux") {
    if (companions.size() > 1) fail_file(companions[1], "an MPS model takes one AUX file and nothing else");
    return Model(read_mps_aux(path, companions.empty() ? "" : companions[0]));
  }
  if (extension == ".lp" || extension == ".gms" || extension == ".json") {
    fail_file(
        path,
        "this is not a model format that stackel reads; those are .mod, .nl, and .mps with or without .aux");
  }
  std::vector<SourceText> data;
  data.reserve(companions.size());
  SourceText model = read_text(path);
  for (const std::string& companion : companions) {
    if (extension_of(companion) == ".mod") fail_file(companion, "name one model at a time");
    data.push_back(read_text(companion));
  }
  return Model(mod::read_mod(std::move(model), std::move(data)));
}

Model parse(const std::string& text, const std::string& name) {
  return Model(mod::read_mod(decode_text(name, text)));
}

}  // namespace stackel
