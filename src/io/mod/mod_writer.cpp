// A model as text that the reader turns back into the same model.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "io/mod/lexer.h"
#include "model/algebra.h"
#include "model/model_data.h"
#include "stackel/io.h"

namespace stackel {
namespace {

std::string number_text(double value) {
  return std::isfinite(value) ? fmt::format("{}", value + 0.0) : value > 0 ? "Infinity" : "-Infinity";
}

bool is_plain(unsigned char c) { return std::isalnum(c) != 0 || c == '_'; }

// Does the reader take all of this for one name?
bool is_identifier(const std::string& text) {
  if (text.empty() || (text[0] >= '0' && text[0] <= '9')) return false;
  if (std::all_of(text.begin(), text.end(), is_plain)) return true;
  if (!std::all_of(text.begin(), text.end(), [](unsigned char c) { return is_plain(c) || c >= 0x80; }))
    return false;
  const SourceText source = decode_text("", text);
  const mod::Token token = mod::Lexer(source, false).peek();
  return token.kind == mod::TokenKind::kName && token.text == text;
}

// The subscripts of a name such as x[1,north] in the language's form, 1,'north'; nothing for any other name.
std::optional<std::vector<std::string>> subscripts_of(const std::string& name) {
  const std::size_t open = name.find('[');
  if (open == std::string::npos || !name.ends_with("]") || !is_identifier(name.substr(0, open)))
    return std::nullopt;
  std::vector<std::string> parts;
  for (std::size_t at = open + 1; at < name.size();) {
    const std::size_t end = name.find_first_of(",]", at);
    const std::string part = name.substr(at, end - at);
    double value = 0;
    const bool literal = (try_number(part, value) && std::isfinite(value) && number_text(value) == part) ||
                         (part.size() > 2 && part[0] == '\'' && part.find('\'', 1) == part.size() - 1 &&
                          std::all_of(part.begin(), part.end(), [](char c) { return c >= ' '; }) &&
                          !is_identifier(part.substr(1, part.size() - 2)));
    if ((!literal && !is_identifier(part)) || (name[end] == ']' && end + 1 != name.size()))
      return std::nullopt;
    parts.push_back(literal ? part : "'" + part + "'");
    at = end + 1;
  }
  return parts;
}

/// Variables that one indexed declaration can cover.
struct Family {
  std::vector<int> members;
  std::vector<std::string> keys;
  std::size_t arity = 0;
  bool uniform = true;  // in block, integrality and arity
};

class Writer {
 public:
  explicit Writer(const ModelData& model)
      : model_(model),
        graph_(model.graph),
        variable_names_(model.variables.size()),
        declarations_(model.blocks.size()) {}

  std::string run() {
    declare_variables();
    for (const ConstraintData& constraint : model_.constraints) {
      constraint_names_.push_back(fresh_name(constraint.name));
      if (constraint.dual >= 0) variable_names_[constraint.dual] = constraint_names_.back() + ".dual";
    }
    write_block(ModelData::kLeader, "");
    return data_.empty() ? text_ : text_ + "\ndata;\n" + data_;
  }

 private:
  // The wanted name where the language allows it and it is free, and otherwise one like it.
  std::string fresh_name(std::string wanted) {
    if (!is_identifier(wanted)) {
      std::replace_if(
          wanted.begin(), wanted.end(), [](char c) { return !is_plain(c); }, '_');
      wanted.erase(wanted.find_last_not_of('_') + 1);
      if (!is_identifier(wanted)) wanted.insert(wanted.begin(), '_');
    }
    if (wanted == "inner_obj") wanted += '_';
    std::string name = wanted;
    while (!taken_.insert(name).second) name = fmt::format("{}_{}", wanted, ++copies_[wanted] + 1);
    return name;
  }

  void declare_variables() {
    std::unordered_map<std::string, Family> families;
    std::vector<Family*> family_of(model_.variables.size(), nullptr);
    for (int index = 0; index < static_cast<int>(model_.variables.size()); ++index) {
      const VariableData& variable = model_.variables[index];
      const std::optional<std::vector<std::string>> parts = subscripts_of(variable.name);
      if (is_identifier(variable.name)) variable_names_[index] = fresh_name(variable.name);
      if (!parts) continue;
      Family& family = *(family_of[index] = &families[variable.name.substr(0, variable.name.find('['))]);
      if (family.members.empty()) family.arity = parts->size();
      family.members.push_back(index);
      const VariableData& first = model_.variables[family.members[0]];
      family.uniform &=
          variable.block == first.block && variable.integer == first.integer && parts->size() == family.arity;
      std::string& key = family.keys.emplace_back();
      for (const std::string& part : *parts) key += (key.empty() ? "" : ",") + part;
    }
    for (int index = 0; index < static_cast<int>(model_.variables.size()); ++index) {
      const VariableData& variable = model_.variables[index];
      const Family* const family = family_of[index];
      if (family != nullptr && family->uniform) {
        if (family->members[0] == index) declare_family(*family);
      } else if (variable.dual_of < 0) {
        if (variable_names_[index].empty()) variable_names_[index] = fresh_name(variable.name);
        declare(variable, variable_names_[index], number_text(variable.lower), number_text(variable.upper));
      }
    }
  }

  void declare(const VariableData& variable, const std::string& head, const std::string& lower,
               const std::string& upper) {
    std::string line = "var " + head + (variable.integer ? " integer" : "");
    if (lower != "-Infinity") line += " >= " + lower;
    if (upper != "Infinity") line += (lower != "-Infinity" ? ", <= " : " <= ") + upper;
    declarations_[variable.block].push_back(line);
  }

  void declare_family(const Family& family) {
    const VariableData& first = model_.variables[family.members[0]];
    const std::string name = fresh_name(first.name.substr(0, first.name.find('[')));
    double start = 0;
    bool consecutive = try_number(family.keys[0], start) && is_whole(start) && std::abs(start) < 1e9;
    for (std::size_t k = 0; k < family.keys.size(); ++k) {
      variable_names_[family.members[k]] = fmt::format("{}[{}]", name, family.keys[k]);
      consecutive = consecutive && family.keys[k] == number_text(start + static_cast<double>(k));
    }
    const std::string set =
        consecutive ? family.keys.front() + ".." + family.keys.back() : fresh_name(name + "_index");
    if (!consecutive) {
      declarations_[first.block].push_back(fmt::format("set {} dimen {}", set, family.arity));
      data_ += fmt::format("set {} :=", set);
      for (const std::string& key : family.keys) data_ += fmt::format(" ({})", key);
      data_ += ";\n";
    }
    std::string dummies;
    for (std::size_t k = 0; k < family.arity; ++k) {
      if (k == dummies_.size()) dummies_.push_back(fresh_name(k < 3 ? std::string(1, "ijk"[k]) : "i"));
      dummies += (k == 0 ? "" : ",") + dummies_[k];
    }
    const std::string lower = bound_of(family, &VariableData::lower, name + "_lower", set, dummies);
    const std::string upper = bound_of(family, &VariableData::upper, name + "_upper", set, dummies);
    const std::string pattern = family.arity == 1 ? dummies : "(" + dummies + ")";
    declare(first, fmt::format("{}{{{} in {}}}", name, pattern, set), lower, upper);
  }

  // One number for the whole family, or a parameter with its data.
  std::string bound_of(const Family& family, double VariableData::*side, const std::string& wanted,
                       const std::string& set, const std::string& dummies) {
    const VariableData& first = model_.variables[family.members[0]];
    const auto same = [&](int index) { return model_.variables[index].*side == first.*side; };
    if (std::all_of(family.members.begin(), family.members.end(), same)) return number_text(first.*side);
    const std::string name = fresh_name(wanted);
    declarations_[first.block].push_back(fmt::format("param {}{{{}}}", name, set));
    data_ += fmt::format("param {} :=", name);
    for (std::size_t k = 0; k < family.keys.size(); ++k) {
      data_ +=
          fmt::format("\n  [{}] {}", family.keys[k], number_text(model_.variables[family.members[k]].*side));
    }
    data_ += ";\n";
    return fmt::format("{}[{}]", name, dummies);
  }

  std::string formula(NodeId node) const {
    return format_formula(graph_, node, [this](int variable) { return variable_names_[variable]; });
  }

  std::string relation(const ConstraintData& constraint) {
    const bool has_lower = constraint.lower > -kInfinity;
    if (has_lower && constraint.upper < kInfinity && constraint.lower != constraint.upper) {
      return fmt::format("{} <= {} <= {}", number_text(constraint.lower), formula(constraint.body),
                         number_text(constraint.upper));
    }
    const double bound = has_lower ? constraint.lower : constraint.upper;
    const double constant =
        bound == 0 && graph_[constraint.body].op == Op::sum ? graph_[constraint.body].value : 0;
    return fmt::format("{} {} {}", formula(graph_.affine(1, constraint.body, -constant)),
                       constraint.lower == constraint.upper ? "="
                       : has_lower                          ? ">="
                                                            : "<=",
                       number_text(bound - constant));
  }

  void write_block(int index, const std::string& indent) {
    const BlockData& block = model_.blocks[index];
    for (const std::string& line : declarations_[index]) text_ += indent + line + ";\n";
    if (block.has_objective) {
      text_ += fmt::format("{}{} {}: {};\n", indent, block.maximize ? "maximize" : "minimize",
                           fresh_name(block.objective_name),
                           formula(graph_.affine(block.sign(), block.objective)));
    }
    for (const std::vector<int>* list : {&block.conditions, &block.constraints}) {
      for (const int constraint : *list) {
        text_ += fmt::format("{}{} {}: {};\n", indent, list == &block.conditions ? "where" : "subject to",
                             constraint_names_[constraint], relation(model_.constraints[constraint]));
      }
    }
    for (const int child : block.children) {
      const std::string kind = to_string(model_.blocks[child].kind);
      const std::string& name = model_.blocks[child].name;
      text_ += fmt::format("\n{}{}{} {{\n", indent, kind,
                           name == kind ? "" : " " + (is_identifier(name) ? name : fresh_name(name)));
      write_block(child, indent + "  ");
      text_ += indent + "}\n";
    }
  }

  const ModelData& model_;
  Graph graph_;
  std::unordered_set<std::string> taken_ = {"if",       "not",    "Infinity", "check", "where",
                                            "follower", "forall", "exists",   "set",   "param"};
  std::unordered_map<std::string, int> copies_;
  std::vector<std::string> variable_names_;
  std::vector<std::string> constraint_names_;
  std::vector<std::string> dummies_;
  std::vector<std::vector<std::string>> declarations_;  // by block
  std::string text_;
  std::string data_;
};

}  // namespace

std::string to_mod(const Model& model) {
  model.data().validate();
  return Writer(model.data()).run();
}

}  // namespace stackel
