#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {

inline std::string problem_path(const std::string& name) {
  return STACKEL_SOURCE_DIR "/examples/problems/" + name;
}

/// A row of a folder's reference.tsv.
struct Reference {
  std::string path;
  double sign = 1;
  std::string status;
  double objective = 0;
};

/// The rows that contain `word`.
inline std::vector<Reference> references(const std::string& folder, const std::string& word = "") {
  std::vector<Reference> rows;
  std::ifstream table(problem_path(folder + "/reference.tsv"));
  std::string line;
  std::getline(table, line);
  while (std::getline(table, line)) {
    if (line.find(word) == std::string::npos) continue;
    Reference& row = rows.emplace_back();
    std::string file;
    std::string sense;
    std::istringstream(line) >> file >> sense >> row.status >> row.objective;
    row.path = problem_path(folder + "/").append(file);
    row.sign = sense == "max" ? -1 : 1;
  }
  EXPECT_FALSE(rows.empty());
  return rows;
}

/// The result never contradicts the reference, and matches it unless it stopped early and that is allowed.
inline void expect_agreement(const Result& result, const Reference& reference, bool may_stop = false) {
  SCOPED_TRACE(reference.path + ": " + result.message);
  if (!may_stop || result.status != Status::limit) {
    ASSERT_EQ(to_string(result.status), reference.status);
  }
  if (reference.status != "optimal") return;
  const double scale = std::max(1.0, std::abs(reference.objective));
  if (result.bound) {
    EXPECT_LE(reference.sign * (*result.bound - reference.objective), 2e-6 * scale);
  }
  if (result.objective) {
    EXPECT_GE(reference.sign * (*result.objective - reference.objective), -1.2e-4 * scale);
  }
  if (result.status == Status::optimal) {
    EXPECT_NEAR(result.objective.value_or(infinity), reference.objective, 1.2e-4 * scale);
  }
}

inline void expect_optimum(const std::string& text, double objective, const Options& options = {}) {
  const double sign = text.find("maximize F") == std::string::npos ? 1 : -1;
  expect_agreement(parse(text).solve(options), {text, sign, "optimal", objective});
}

}  // namespace stackel
