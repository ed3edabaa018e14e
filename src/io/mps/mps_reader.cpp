#include "io/mps/mps_reader.h"

#include <fmt/core.h>

#include <charconv>
#include <deque>
#include <filesystem>

#include "io/mps/aux_file.h"
#include "io/mps/mps_file.h"

namespace stackel {
namespace {

using mps::AuxFile;
using mps::MpsFile;

// Puts the leader's binaries before the columns, its budget before the rows, and y + u x <= u after them.
// `names` keeps the new names alive.
void expand_interdiction(MpsFile& file, const AuxFile& aux, const SourceText& source,
                         std::deque<std::string>& names) {
  const int count = static_cast<int>(file.columns.size());
  if (aux.interdiction_costs.size() != file.columns.size()) {
    source.fail(aux.budget_word, fmt::format("there are {} interdiction costs for the MPS file's {} columns",
                                             aux.interdiction_costs.size(), count));
  }
  for (auto& entry : file.column_by_name) entry.second += count;
  for (auto& entry : file.constraint_by_name) entry.second += entry.second >= 0 ? 1 : 0;
  for (mps::Constraint& constraint : file.constraints) {
    for (LinearEntry& entry : constraint.entries) entry.variable += count;
  }
  for (QuadraticEntry& entry : file.quadratic)
    entry = {entry.first + count, entry.second + count, -entry.coefficient};
  file.constant = -file.constant;
  std::vector<mps::Column> binaries;
  mps::Constraint budget{.name = "interdiction_budget", .upper = aux.budget};
  for (int j = 0; j < count; ++j) {
    mps::Column& column = file.columns[j];
    if (column.upper == kInfinity) {
      source.fail(aux.budget_word,
                  fmt::format("column '{}' needs an upper bound to be interdicted", column.name));
    }
    column.cost = -column.cost;
    names.push_back(fmt::format("interdict[{}]", column.name));
    while (file.column_by_name.contains(names.back())) names.back() += '_';
    binaries.push_back({names.back(), 0, 1, 0, true});
    budget.entries.push_back({j, aux.interdiction_costs[j]});
    names.push_back(fmt::format("available[{}]", column.name));
    file.constraints.push_back({names.back(), -kInfinity, column.upper, {{j, column.upper}, {count + j, 1}}});
  }
  file.columns.insert(file.columns.begin(), binaries.begin(), binaries.end());
  file.constraints.insert(file.constraints.begin(), std::move(budget));
}

bool read_index(std::string_view word, long& index) {
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), index);
  return error == std::errc() && end == word.data() + word.size();
}

// Numbers after LC or LR are indices, unless the same list also holds names.
std::vector<int> resolve(const std::vector<AuxFile::Reference>& references, const mps::NameIndex& by_name,
                         size_t count, const char* kind, const SourceText& source) {
  long index = 0;
  bool has_names = false;
  for (const auto& reference : references)
    has_names |= !reference.is_name && !read_index(reference.word, index);
  std::vector<int> indices;
  std::vector<char> listed(count, 0);
  for (const auto& [word, is_name] : references) {
    if (is_name || !read_index(word, index) || (has_names && by_name.contains(word))) {
      index = mps::look_up(source, by_name, word, kind);
      if (index < 0) source.fail(word, fmt::format("'{}' is an objective row, not a constraint", word));
    } else if (index < 0 || index >= static_cast<long>(count)) {
      source.fail(word,
                  fmt::format("{0} index {1} is out of range: there are {2} {0}s, counted from 0{3}", kind,
                              index, count, kind == std::string_view("row") ? " without the objective" : ""));
    }
    if (listed[index]) source.fail(word, fmt::format("{} '{}' is listed twice", kind, word));
    listed[index] = 1;
    indices.push_back(static_cast<int>(index));
  }
  return indices;
}

std::vector<int> blocks_of(size_t count, const std::vector<int>& listed, int follower) {
  std::vector<int> blocks(count, ModelData::kLeader);
  for (const int index : listed) blocks[index] = follower;
  return blocks;
}

// With the leader's objective.
void add_columns(const MpsFile& file, const std::vector<int>& blocks, ModelData& model) {
  std::vector<Term> terms;
  for (size_t j = 0; j < file.columns.size(); ++j) {
    const mps::Column& column = file.columns[j];
    const int variable =
        model.add_variable(blocks[j], std::string(column.name), column.lower, column.upper, column.integer);
    terms.push_back({model.node(variable), column.cost});
  }
  for (const QuadraticEntry& entry : file.quadratic) {
    terms.push_back(
        {model.graph.product(model.node(entry.first), model.node(entry.second)), entry.coefficient});
  }
  model.set_objective(ModelData::kLeader, model.graph.sum(terms, file.constant), file.maximize,
                      std::string(file.objective_name));
}

void add_rows(const MpsFile& file, const std::vector<int>& blocks, ModelData& model) {
  std::vector<Term> terms;
  for (size_t i = 0; i < file.constraints.size(); ++i) {
    const mps::Constraint& constraint = file.constraints[i];
    terms.clear();
    for (const LinearEntry& entry : constraint.entries)
      terms.push_back({model.node(entry.variable), entry.coefficient});
    model.add_constraint(blocks[i], std::string(constraint.name), model.graph.sum(terms), constraint.lower,
                         constraint.upper);
  }
}

ModelData build_model(const SourceText& mps_text, const SourceText& aux_text, const AuxFile& aux) {
  MpsFile file = mps::parse_mps(mps_text);
  std::deque<std::string> names;
  if (!aux.budget_word.empty()) expand_interdiction(file, aux, aux_text, names);
  const std::vector<int> columns =
      resolve(aux.columns, file.column_by_name, file.columns.size(), "column", aux_text);
  const std::vector<int> rows =
      resolve(aux.rows, file.constraint_by_name, file.constraints.size(), "row", aux_text);

  ModelData model;
  const int follower = model.add_block(BlockKind::follower, ModelData::kLeader);
  add_columns(file, blocks_of(file.columns.size(), columns, follower), model);
  std::vector<Term> terms;
  for (size_t k = 0; k < columns.size(); ++k) terms.push_back({model.node(columns[k]), aux.costs[k]});
  model.set_objective(follower, model.graph.sum(terms), aux.maximize);
  add_rows(file, blocks_of(file.constraints.size(), rows, follower), model);
  model.notes = std::move(file.notes);
  model.notes.insert(model.notes.end(), aux.warnings.begin(), aux.warnings.end());
  return model;
}

ModelData build_single_level(const SourceText& mps_text) {
  MpsFile file = mps::parse_mps(mps_text);
  ModelData model;
  add_columns(file, std::vector<int>(file.columns.size(), ModelData::kLeader), model);
  add_rows(file, std::vector<int>(file.constraints.size(), ModelData::kLeader), model);
  model.notes = std::move(file.notes);
  model.notes.emplace_back(
      fmt::format("{}: there is no .aux file of the same stem, so this is read as a single-level problem; to "
                  "give it a follower, name one with --aux",
                  mps_text.path));
  return model;
}

std::string find_mps(const std::string& aux_path, const AuxFile& aux) {
  if (std::string beside = sibling_file(aux_path, ".mps"); !beside.empty()) return beside;
  if (!aux.mps_name.empty()) {
    const std::filesystem::path named = std::filesystem::path(aux_path).parent_path() / aux.mps_name;
    if (extension_of(named.string()) == ".lp")
      fail_file(aux_path, "LP files are not read; convert the model to MPS");
    std::error_code ignored;
    for (const std::string& path : {named.string(), named.string() + ".gz"}) {
      if (std::filesystem::is_regular_file(path, ignored)) return path;
    }
  }
  fail_file(aux_path, "there is no .mps file of the same stem; name the MPS file, and this one with --aux");
}

}  // namespace

ModelData read_mps_aux(const SourceText& mps_text, const SourceText& aux_text) {
  return build_model(mps_text, aux_text, mps::parse_aux(aux_text));
}

ModelData read_mps_aux(const std::string& path, const std::string& other_path) {
  const SourceText first = read_text(path);
  // Some collections name their MPS files *.mps.aux.
  const bool is_aux = extension_of(path) == ".aux" && first.text.find("\nCOLUMNS") == std::string::npos;
  if (is_aux) {
    const AuxFile aux = mps::parse_aux(first);
    return build_model(read_text(other_path.empty() ? find_mps(path, aux) : other_path), first, aux);
  }
  const std::string aux_path = other_path.empty() ? sibling_file(path, ".aux") : other_path;
  if (aux_path.empty() && extension_of(path) == ".mps") return build_single_level(first);
  if (aux_path.empty() || aux_path == path) {
    fail_file(path,
              "there is no .aux file of the same stem to say what is the follower's; name one with --aux");
  }
  return read_mps_aux(first, read_text(aux_path));
}

}  // namespace stackel
