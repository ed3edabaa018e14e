// A model as text that the reader turns back into the same model.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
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
        is_paired_(model.constraints.size()),
        declarations_(model.blocks.size()) {}

  std::string run() {
    declare_variables();
    for (const ConstraintData& constraint : model_.constraints) {
      constraint_names_.push_back(fresh_name(constraint.name));
      if (constraint.dual >= 0) variable_names_[constraint.dual] = constraint_names_.back() + ".dual";
    }
    for (const PairData& pair : model_.pairs) is_paired_[pair.bounded] = is_paired_[pair.price] = 1;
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
    if (variable.start && head.find('{') == std::string::npos) line += " := " + number_text(*variable.start);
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
    std::string starts;
    for (std::size_t k = 0; k < family.keys.size(); ++k) {
      if (const std::optional<double> value = model_.variables[family.members[k]].start)
        starts += fmt::format("\n  [{}] {}", family.keys[k], number_text(*value));
    }
    if (!starts.empty()) data_ += fmt::format("var {} :={};\n", name, starts);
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
        if (is_paired_[constraint] != 0) continue;
        text_ += fmt::format("{}{} {}: {};\n", indent, list == &block.conditions ? "where" : "subject to",
                             constraint_names_[constraint], relation(model_.constraints[constraint]));
      }
    }
    if (index == ModelData::kLeader) write_pairs();
    std::map<int, std::vector<int>> equilibria;
    for (const int child : block.children) {
      const int equilibrium = model_.blocks[child].equilibrium;
      equilibrium < 0 ? write_child(child, indent) : equilibria[equilibrium].push_back(child);
    }
    for (const auto& [number, followers] : equilibria) {
      text_ += "\nequilibrium {";
      for (const int follower : followers) write_child(follower, "  ");
      text_ += "}\n";
    }
  }

  void write_child(int index, const std::string& indent) {
    const std::string kind = to_string(model_.blocks[index].kind);
    const std::string& name = model_.blocks[index].name;
    text_ += fmt::format("\n{}{}{}{} {{\n", indent, model_.blocks[index].pessimistic ? "pessimistic " : "",
                         kind, name == kind ? "" : " " + (is_identifier(name) ? name : fresh_name(name)));
    write_block(index, indent + "  ");
    text_ += indent + "}\n";
  }

  void write_pairs() {
    for (const PairData& pair : model_.pairs) {
      const ConstraintData& bounded = model_.constraints[pair.bounded];
      const ConstraintData& price = model_.constraints[pair.price];
      const bool is_single = std::isinf(bounded.lower) != std::isinf(bounded.upper);
      text_ += fmt::format("subject to {}: {} complements {};\n", constraint_names_[pair.bounded],
                           is_single ? relation(bounded)
                                     : fmt::format("{} <= {} <= {}", number_text(bounded.lower),
                                                   formula(bounded.body), number_text(bounded.upper)),
                           is_single ? relation(price) : formula(price.body));
    }
    for (const OrderedSetData& set : model_.ordered_sets) write_ordered_set(set);
  }

  // The language has no such sets. Each member complements all that come more than a neighbourhood before.
  void write_ordered_set(const OrderedSetData& set) {
    const auto size = [&](int variable) {
      const NodeId node = graph_.variable(variable);
      return model_.variables[variable].lower >= 0 ? node : graph_.unary(Op::abs, node);
    };
    NodeId earlier = Graph::kZero;
    for (std::size_t k = set.width; k < set.variables.size(); ++k) {
      earlier = graph_.add(earlier, size(set.variables[k - set.width]));
      text_ += fmt::format("subject to {}: {} >= 0 complements {} >= 0;\n", fresh_name(set.name),
                           formula(size(set.variables[k])), formula(earlier));
    }
  }

  const ModelData& model_;
  Graph graph_;
  std::unordered_set<std::string> taken_ = {"if",       "not",    "Infinity", "check", "where",
                                            "follower", "forall", "exists",   "set",   "param"};
  std::unordered_map<std::string, int> copies_;
  std::vector<std::string> variable_names_;
  std::vector<std::string> constraint_names_;
  std::vector<char> is_paired_;  // by constraint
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
