#pragma once

#include <string>
#include <vector>

#include "model/model_data.h"

// AMPL's solver files: D. M. Gay, "Writing .nl Files" and "Hooking Your Solver to AMPL".
namespace stackel::nl {

struct NlFile {
  ModelData model;
  std::vector<int> options;  // of the header, which a .sol file repeats
};

// Text or binary. Names come from the .col and .row files beside it, if there are any.
NlFile read_nl(const std::string& path);

}  // namespace stackel::nl
