#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text.h"

namespace stackel::mps {

// The content of an AUX file in any of its dialects. Views point into its text.
struct AuxFile {
  struct Reference {
    std::string_view word;
    bool is_name;  // from a section of names; after LC and LR it may be an index or a name
  };

  std::vector<Reference> columns;
  std::vector<Reference> rows;
  std::vector<double> costs;  // one for each of `columns`
  bool maximize = false;
  std::string_view mps_name;  // after @MPS, if any

  // Interdiction: the MPS file holds only the follower's problem.
  std::vector<double> interdiction_costs;
  double budget = 0;
  std::string_view budget_word;  // empty unless this is an interdiction problem

  std::vector<std::string> warnings;
};

AuxFile parse_aux(const SourceText& source);

}  // namespace stackel::mps
