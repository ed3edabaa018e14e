#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <string>

#include "model/model_data.h"
#include "stackel/stackel.h"

// What the tests of the readers share.
namespace stackel {

inline std::string range_text(double lower, double upper) {
  const auto text = [](double value) { return std::isinf(value) ? "" : Expr(value).to_string(); };
  return "[" + text(lower) + "," + text(upper) + "]";
}

/// The model on one line: a block's variables, objective and constraints, and then the next block.
inline std::string summary(const ModelData& model) {
  std::string text;
  for (const BlockData& block : model.blocks) {
    if (block.parent >= 0) text += "| " + block.name + " ";
    for (const int index : block.variables) {
      const VariableData& variable = model.variables[index];
      const bool free = std::isinf(variable.lower) && std::isinf(variable.upper);
      text += variable.name + (variable.integer ? " int" : "") +
              (free ? "" : range_text(variable.lower, variable.upper)) + "; ";
    }
    if (block.has_objective) text += "min " + model.format(block.objective) + "; ";
    for (const auto* list : {&block.conditions, &block.constraints}) {
      for (const int index : *list) {
        const ConstraintData& row = model.constraints[index];
        text += (list == &block.conditions ? "where " : "") + row.name + ": " + model.format(row.body) + " " +
                range_text(row.lower, row.upper) + "; ";
      }
    }
  }
  return text.substr(0, text.size() - 1);
}

inline std::string read_mod(const std::string& text) { return summary(parse(text, "m.mod").data()); }

template <class Action>
std::string error_from(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

inline testing::AssertionResult mentions(const std::string& message, const std::string& part) {
  return message.find(part) != std::string::npos
             ? testing::AssertionSuccess()
             : testing::AssertionFailure() << "'" << part << "' is not in: " << message;
}

inline testing::AssertionResult refused(const std::string& text, const std::string& part) {
  return mentions(error_from([&] { parse(text, "m.mod"); }), part);
}

inline double constant(const std::string& formula, const std::string& declarations = "") {
  return parse("var x >= " + formula + ";" + declarations).data().variables[0].lower;
}

class ScratchFile {
 public:
  ScratchFile(const std::string& name, const std::string& content)
      : path(testing::TempDir() + "stackel " + std::to_string(getpid()) + name) {
    write_file(path, content);
  }
  ~ScratchFile() { unlink(path.c_str()); }

  const std::string path;
};

}  // namespace stackel
