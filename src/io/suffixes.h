#pragma once

#include <string_view>

namespace stackel {

/// What a nonzero value of one of AMPL's suffixes does to a model, in a .mod or a .nl file.
enum class SuffixRole {
  hint,        ///< advises a solver, and leaves the model as it is
  relax,       ///< takes a variable's integrality away
  sos,         ///< puts a variable in a special ordered set
  structural,  ///< reports a bound or a status that only declarations and commands may set
};

/// The role of the suffix of this name. `.ref` and `.sosref` only order the sets that others declare.
inline SuffixRole suffix_role(std::string_view name) {
  if (name == "relax") return SuffixRole::relax;
  if (name == "sosno" || name == "sos") return SuffixRole::sos;
  for (const std::string_view built_in : {"lb", "ub", "lb0", "ub0", "astatus", "status"}) {
    if (name == built_in) return SuffixRole::structural;
  }
  return SuffixRole::hint;
}

/// The cause with which all readers but that of .nl refuse special ordered sets.
inline constexpr const char* kNoSos =
    "special ordered sets are not supported in this format; state the condition with binary variables";

}  // namespace stackel
