#pragma once

#include <string>

#include "io/text.h"
#include "model/model_data.h"

namespace stackel {

// Reads a linear bilevel problem. `path` is either file of the pair. `other_path` is the other one, or empty
// to look for it beside the first. An MPS file that has none is a single-level problem.
ModelData read_mps_aux(const std::string& path, const std::string& other_path);

ModelData read_mps_aux(const SourceText& mps_text, const SourceText& aux_text);

}  // namespace stackel
