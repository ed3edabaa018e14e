// A model as bytes, for another process of the same release. The graph is rebuilt through its own operations
// and every index is checked, so damaged bytes give an InputError.
#include <cmath>
#include <cstring>

#include "model/model_data.h"
#include "stackel/error.h"
#include "stackel/io.h"

namespace stackel {
namespace {

constexpr const char* kArchiveTag = "stackel model 1";

class ArchiveWriter {
 public:
  template <class... Items>
  void put(const Items&... items) {
    (put_one(items), ...);
  }

  std::string bytes;

 private:
  void put_one(double value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); }
  void put_one(const std::string& text) {
    put_one(static_cast<double>(text.size()));
    bytes += text;
  }
};

class ArchiveReader {
 public:
  explicit ArchiveReader(std::string_view bytes) : rest_(bytes) {}

  double number() {
    double value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }
  bool flag() { return number() != 0; }
  /// From `least` to just below `end`.
  int index(std::size_t end, int least = 0) {
    const double value = number();
    if (!(value >= least && value < static_cast<double>(end))) fail();
    return static_cast<int>(value);
  }
  int count() { return index(rest_.size()); }
  std::string text() { return std::string(take(count())); }
  [[noreturn]] static void fail() {
    throw InputError("this is not a whole model from this release of stackel");
  }

 private:
  std::string_view take(std::size_t size) {
    if (size > rest_.size()) fail();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

void put_graph(const Graph& graph, ArchiveWriter& out) {
  out.put(graph.size());
  for (NodeId id = 0; id < graph.size(); ++id) {
    const VaryingPower* const power = graph.varying_power(id);
    out.put(static_cast<int>(graph[id].op), graph[id].value, power != nullptr);
    if (power != nullptr) {
      out.put(power->base, power->exponent);
    } else if (graph[id].op == Op::sum) {
      out.put(graph[id].b);
      for (const Term& term : graph.terms(id)) out.put(term.node, term.coefficient);
    } else {
      graph.for_each_operand(id, [&](NodeId operand) { out.put(operand); });
    }
  }
}

NodeId take_node(ArchiveReader& in, Graph& graph, const std::vector<NodeId>& earlier) {
  const auto op = static_cast<Op>(in.index(static_cast<std::size_t>(Op::abs) + 1));
  const double value = in.number();
  const bool is_varying_power = in.flag();
  const auto operand = [&] { return earlier[in.index(earlier.size())]; };
  if (op == Op::constant) return graph.constant(value);
  if (op == Op::variable) return graph.new_variable();
  if (op == Op::sum) {
    std::vector<Term> terms(in.count());
    for (Term& term : terms) term = {operand(), in.number()};
    return graph.sum(terms, value);
  }
  const NodeId first = operand();
  if (is_varying_power) return graph.general_power(first, operand());
  if (is_binary(op)) return graph.binary(op, first, operand());
  return op == Op::power ? graph.power(first, value) : graph.unary(op, first);
}

void put_levels(const ModelData& model, ArchiveWriter& out) {
  out.put(model.equilibria, model.blocks.size());
  for (const BlockData& block : model.blocks) {
    out.put(static_cast<int>(block.kind), block.parent, block.name, block.pessimistic, block.equilibrium,
            block.has_objective, block.maximize, block.objective, block.objective_name);
  }
  std::vector<char> is_condition(model.constraints.size());
  for (const BlockData& block : model.blocks) {
    for (const int row : block.conditions) is_condition[row] = 1;
  }
  out.put(model.constraints.size());
  for (std::size_t k = 0; k < model.constraints.size(); ++k) {
    const ConstraintData& row = model.constraints[k];
    out.put(row.name, row.body, row.lower, row.upper, row.block, is_condition[k]);
  }
}

void take_levels(ArchiveReader& in, const std::vector<NodeId>& nodes, ModelData& model) {
  model.equilibria = in.index(std::numeric_limits<int>::max());
  for (int k = 0, count = in.count(); k < count; ++k) {
    const auto kind = static_cast<BlockKind>(in.index(model.block_counts.size(), k == 0 ? 0 : 1));
    const int parent = in.index(k, k == 0 ? -1 : 0);
    const std::string name = in.text();
    BlockData& block = model.blocks[k == 0 ? 0 : model.add_block(kind, parent, name)];
    block.pessimistic = in.flag();
    block.equilibrium = in.index(model.equilibria, -1);
    block.has_objective = in.flag();
    block.maximize = in.flag();
    block.objective = nodes[in.index(nodes.size())];
    block.objective_name = in.text();
  }
  for (int count = in.count(); count > 0; --count) {
    const ConstraintData row{in.text(), nodes[in.index(nodes.size())], in.number(), in.number(),
                             in.index(model.blocks.size())};
    (model.*(in.flag() ? &ModelData::add_condition : &ModelData::add_constraint))(
        row.block, row.name, row.body, row.lower, row.upper);
  }
}

// The graph has its variables already.
void take_variables(ArchiveReader& in, ModelData& model) {
  for (int k = 0; k < model.graph.variable_count(); ++k) {
    VariableData variable{in.text(),
                          in.number(),
                          in.number(),
                          in.flag(),
                          in.index(model.blocks.size()),
                          in.index(model.constraints.size(), -1)};
    if (const double start = in.number(); std::isfinite(start)) variable.start = start;
    if (variable.dual_of >= 0) model.constraints[variable.dual_of].dual = k;
    if (variable.dual_of < 0) model.blocks[variable.block].variables.push_back(k);
    model.variable_by_name[variable.name] = k;
    model.variables.push_back(std::move(variable));
  }
}

}  // namespace

std::string to_archive(const Model& source) {
  const ModelData& model = source.data();
  ArchiveWriter out;
  out.put(std::string(kArchiveTag));
  put_graph(model.graph, out);
  put_levels(model, out);
  for (const VariableData& v : model.variables)
    out.put(v.name, v.lower, v.upper, v.integer, v.block, v.dual_of, v.start.value_or(kInfinity));
  out.put(model.pairs.size());
  for (const PairData& pair : model.pairs) out.put(pair.bounded, pair.price);
  out.put(model.ordered_sets.size());
  for (const OrderedSetData& set : model.ordered_sets) {
    out.put(set.name, set.width, set.variables.size());
    for (const int variable : set.variables) out.put(variable);
  }
  out.put(model.notes.size());
  for (const std::string& note : model.notes) out.put(note);
  return std::move(out.bytes);
}

Model from_archive(const std::string& archive) {
  ArchiveReader in(archive);
  if (in.text() != kArchiveTag) ArchiveReader::fail();
  ModelData model;
  std::vector<NodeId> nodes;
  for (int count = in.count(); count > 0; --count) nodes.push_back(take_node(in, model.graph, nodes));
  take_levels(in, nodes, model);
  take_variables(in, model);
  for (int count = in.count(); count > 0; --count)
    model.pairs.push_back({in.index(model.constraints.size()), in.index(model.constraints.size())});
  for (int count = in.count(); count > 0; --count) {
    OrderedSetData set{in.text(), in.index(3), std::vector<int>(in.count())};
    for (int& variable : set.variables) variable = in.index(model.variables.size());
    model.add_ordered_set(std::move(set));
  }
  for (int count = in.count(); count > 0; --count) model.notes.push_back(in.text());
  return Model(std::move(model));
}

}  // namespace stackel
