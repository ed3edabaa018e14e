#pragma once

#include <algorithm>
#include <ostream>
#include <vector>

#include "limits/scratch_file.h"
#include "stackel/io.h"

namespace stackel {

/// A model of tests/limits/models, in a size that takes the method some nodes and little time.
struct Case {
  const char* model;
  int size;
  Method method = Method::automatic;
  bool uses_ranks = true;

  std::string name() const {
    std::string text = std::string(model).append("_").append(to_string(method));
    std::replace(text.begin(), text.end(), '-', '_');
    return text;
  }

  Model load() const {
    const std::string text =
        content_of(std::string(STACKEL_SOURCE_DIR "/tests/limits/models/").append(model).append(".mod"));
    return parse(text + "data; param n := " + std::to_string(size) + ";\n");
  }

  /// One that the first release with checkpoints wrote in the middle of the search.
  std::string stored_checkpoint() const {
    return STACKEL_SOURCE_DIR "/tests/limits/checkpoints/" + name() + ".1";
  }
};

inline void PrintTo(const Case& each, std::ostream* out) { *out << each.name(); }

inline std::vector<Case> cases() {
  using enum Method;
  return {{"box_qp", 14, spatial},
          {"chain", 3, spatial},
          {"knapsacks", 15, spatial},
          {"least_squares", 6, spatial},
          {"facilities", 5, oa},
          {"facilities", 5, quadratic_oa},
          {"facilities", 5, lp_nlp},
          {"facilities", 5, qp_nlp},
          {"linear_follower", 10, kkt},
          {"linear_follower", 10, penalty},
          {"quadratic_follower", 8, kkt},
          {"quadratic_follower", 8, penalty},
          {"interdiction", 12, branch_cut},
          {"knapsack_game", 20, branch_cut, false},
          {"integer_follower", 10, branch_cut},
          {"integer_follower", 3, sandwich},
          {"nonconvex_follower", 1, sandwich},
          {"nonconvex_follower", 1, sandwich_2014},
          {"nonconvex_follower", 1, sandwich_2020},
          {"scenarios", 3, hybrid, false},
          {"recourse", 1, hybrid},
          {"two_stage", 4, robust_cut, false},
          {"prices", 3, kkt, false},
          {"regions", 4, spatial}};
}

}  // namespace stackel
