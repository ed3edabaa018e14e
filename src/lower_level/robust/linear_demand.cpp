#include "lower_level/robust/linear_demand.h"

#include <algorithm>
#include <cmath>

#include "lower_level/robust/max_min.h"

namespace stackel {
namespace {

class DemandReader {
 public:
  DemandReader(const ModelData& model, const ScenarioSet& set) : model_(model), set_(set) {}

  /// Adds a row for each side.
  bool read(const ConstraintData& constraint, const std::unordered_map<int, int>& recourse,
            std::vector<UncertainRow>& rows) const {
    const std::optional<Polynomial> body = as_polynomial(model_.graph, constraint.body);
    if (!body) return false;
    for (const double sign : {1.0, -1.0}) {
      const double side = sign > 0 ? constraint.upper : constraint.lower;
      if (std::isinf(side)) continue;
      UncertainRow& row = rows.emplace_back(UncertainRow{sign * (body->constant - side)});
      row.is_mirror = sign < 0 && std::isfinite(constraint.upper) && constraint.lower <= constraint.upper;
      for (const auto& [variable, coefficient] : body->linear) {
        const LinearEntry term{variable, sign * coefficient};
        if (is_design(variable)) row.design.push_back(term);
        if (set_.images.contains(variable)) set_.add_term(term, row.scenario, row.constant);
        if (const auto own = recourse.find(variable); own != recourse.end())
          row.recourse.push_back({own->second, term.coefficient});
      }
      if (!std::ranges::all_of(body->quadratic,
                               [&](const QuadraticEntry& entry) { return add_product(entry, sign, row); }))
        return false;
    }
    return true;
  }

 private:
  bool is_design(int variable) const { return model_.variables[variable].block == ModelData::kLeader; }

  bool add_product(QuadraticEntry entry, double sign, UncertainRow& row) const {
    if (!is_design(entry.first)) std::swap(entry.first, entry.second);
    if (!is_design(entry.first) || !set_.images.contains(entry.second)) return false;
    const ScenarioSet::Image image = set_.images.at(entry.second);
    const double coefficient = sign * entry.coefficient;
    row.mixed.push_back({entry.first, image.plus, coefficient});
    if (image.minus >= 0) row.mixed.push_back({entry.first, image.minus, -coefficient});
    if (image.centre != 0) row.design.push_back({entry.first, coefficient * image.centre});
    return true;
  }

  const ModelData& model_;
  const ScenarioSet& set_;
};

/// A quick test, which spares other models the search for a scenario.
bool has_low_degrees(const ModelData& model, const BlockData& block) {
  const auto is_lower = [&](int variable) { return model.variables[variable].block != ModelData::kLeader; };
  const auto is_low = [&](int row) {
    return degree(model.graph, model.constraints[row].body, is_lower) <= 1 &&
           degree(model.graph, model.constraints[row].body) <= 2;
  };
  const auto is_continuous = [&](int variable) {
    return block.kind == BlockKind::forall || !model.variables[variable].integer;
  };
  return std::ranges::all_of(block.constraints, is_low) &&
         std::ranges::all_of(block.variables, is_continuous) &&
         std::ranges::all_of(block.children,
                             [&](int child) { return has_low_degrees(model, model.blocks[child]); });
}

std::optional<LinearDemand> recourse_demand(const ModelData& model, int exists, const DemandReader& reader) {
  const BlockData& block = model.blocks[exists];
  std::unordered_map<int, int> columns;
  for (const int variable : block.variables) {
    if (model.variables[variable].lower > model.variables[variable].upper) return std::nullopt;
    columns.emplace(variable, static_cast<int>(columns.size()));
  }
  LinearDemand demand{block.name, exists};
  for (const int index : block.constraints) {
    demand.scale = std::max(demand.scale, model.constraints[index].scale);
    if (!reader.read(model.constraints[index], columns, demand.rows)) return std::nullopt;
  }
  return demand;
}

}  // namespace

double UncertainRow::base_at(std::span<const double> point) const {
  double sum = constant;
  for (const LinearEntry& entry : design) sum += entry.coefficient * point[entry.variable];
  return sum;
}

void UncertainRow::add_slopes(std::span<const double> point, double factor, std::span<double> slopes) const {
  for (const LinearEntry& entry : scenario) slopes[entry.variable] += factor * entry.coefficient;
  for (const QuadraticEntry& entry : mixed)
    slopes[entry.second] += factor * entry.coefficient * point[entry.first];
}

std::pair<double, double> UncertainRow::value_at(std::span<const double> point,
                                                 std::span<const double> in_scenario) const {
  double sum = constant;
  double size = std::abs(constant);
  const auto add = [&](double term) {
    sum += term;
    size += std::abs(term);
  };
  for (const LinearEntry& entry : design) add(entry.coefficient * point[entry.variable]);
  for (const LinearEntry& entry : scenario) add(entry.coefficient * in_scenario[entry.variable]);
  for (const QuadraticEntry& entry : mixed)
    add(entry.coefficient * point[entry.first] * in_scenario[entry.second]);
  return {sum, size};
}

void UncertainRow::add_in_scenario(std::span<const double> in_scenario, double factor,
                                   std::span<double> sum) const {
  sum.back() += factor * constant;
  for (const LinearEntry& entry : design) sum[entry.variable] += factor * entry.coefficient;
  for (const LinearEntry& entry : scenario)
    sum.back() += factor * entry.coefficient * in_scenario[entry.variable];
  for (const QuadraticEntry& entry : mixed)
    sum[entry.first] += factor * entry.coefficient * in_scenario[entry.second];
}

std::optional<LinearForall> linear_forall(const ModelData& model, int block, Budget& budget) {
  const BlockData& forall = model.blocks[block];
  std::optional<ScenarioSet> set =
      has_low_degrees(model, forall) ? scenario_set(model, block, budget) : std::nullopt;
  if (!set || (!forall.children.empty() && !suits_max_min(*set))) return std::nullopt;
  LinearForall result{std::move(*set)};
  const DemandReader reader(model, result.set);
  for (const int index : forall.constraints) {
    const ConstraintData& constraint = model.constraints[index];
    std::vector<UncertainRow> sides;
    if (!reader.read(constraint, {}, sides)) return std::nullopt;
    for (UncertainRow& side : sides)
      result.demands.push_back({constraint.name, -1, constraint.scale, {std::move(side)}});
  }
  for (const int exists : forall.children) {
    std::optional<LinearDemand> demand = recourse_demand(model, exists, reader);
    if (!demand) return std::nullopt;
    if (!demand->rows.empty()) result.demands.push_back(std::move(*demand));
  }
  return result;
}

}  // namespace stackel
