#pragma once

#include <string>
#include <vector>

#include "stackel/model.h"
#include "stackel/result.h"

namespace stackel {

/// A .nl file, as AMPL, Pyomo and JuMP hand it to a solver.
class AmplProblem {
 public:
  /// Throws InputError for a file that cannot be used.
  explicit AmplProblem(const std::string& path);

  const Model& model() const { return model_; }
  /// The text of the .sol file that answers it.
  std::string to_sol(const Result& result) const;

 private:
  Model model_;
  std::vector<int> options_;  // of the header, which a .sol file repeats
  std::size_t rows_ = 0;      // of the file, in which a complementarity pair is one
};

}  // namespace stackel
