#pragma once

#include <vector>

#include "io/text.h"
#include "model/model_data.h"

namespace stackel::mod {

// A model in the language of docs/reference/language.md, with the text of its .dat files.
ModelData read_mod(SourceText model, std::vector<SourceText> data = {});

}  // namespace stackel::mod
