// Only the leader's values of a start count. The replies are always solved for, since one that is merely
// close to optimal could pass verification and still hand the leader more than the gap.
#include "solve/start.h"

#include <fmt/core.h>

#include <algorithm>

#include "analyse/coupling.h"
#include "solve/find.h"
#include "solve/verify.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// The start may take one of so many parts of the time and the nodes.
constexpr int kPartsOfTheLimits = 5;
constexpr std::int64_t kNodesForTheStart = 200;

bool is_open_choice(const VariableData& variable) {
  return variable.block == ModelData::kLeader && variable.lower != variable.upper;
}

/// By variable; NaN but for the leader's that are given and not fixed.
std::vector<double> start_values(const ModelData& model, const Options& options) {
  std::vector<double> values = values_from(model, options.start);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const VariableData& variable = model.variables[k];
    if (options.start.empty()) values[k] = variable.start.value_or(std::nan(""));
    if (!is_open_choice(variable)) values[k] = std::nan("");
  }
  return values;
}

/// Moves the values that are nearly within their bounds, or nearly whole. Returns the fault of any other.
std::string snap_values(const ModelData& model, double tolerance, std::vector<double>& values) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::isnan(values[k])) continue;
    const VariableData& variable = model.variables[k];
    const double inside = std::min(std::max(values[k], variable.lower), variable.upper);
    const double allowed = variable.integer ? std::round(inside) : inside;
    if (std::abs(allowed - values[k]) > tolerance)
      return fmt::format("{} = {} is not a value that it can take.", variable.name, values[k]);
    values[k] = allowed;
  }
  return "";
}

/// A search holds a row of fixed values exactly, so the leader's rows that the start decides get the
/// tolerance. Verification then judges them as written. A complementary row must keep its side.
ModelData with_decided_rows_eased(ModelData model, std::span<const double> values, double tolerance) {
  std::vector<char> is_open(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    is_open[k] =
        static_cast<char>(std::isnan(values[k]) && model.variables[k].lower != model.variables[k].upper);
  const Coupling open(model.graph, is_open);
  std::vector<char> is_paired(model.constraints.size());
  for (const PairData& pair : model.pairs) is_paired[pair.bounded] = is_paired[pair.price] = 1;
  for (const int index : model.leader().constraints) {
    ConstraintData& row = model.constraints[index];
    if (is_paired[index] != 0 || open.variable_in(row.body) >= 0) continue;
    row.lower -= tolerance;
    row.upper += tolerance;
  }
  return model;
}

Discovery completed(Campaign& campaign, const ModelData& model, std::vector<double> values) {
  const auto is_known = [&](int k) { return !std::isnan(values[k]) || !is_open_choice(model.variables[k]); };
  const std::int64_t nodes =
      std::clamp<std::int64_t>(campaign.options().node_limit / kPartsOfTheLimits, 1, kNodesForTheStart);
  if (model.blocks.size() > 1 || !std::ranges::all_of(model.leader().variables, is_known))
    return find_at_choice(campaign, with_decided_rows_eased(model, values, campaign.options().feas_tol),
                          values, campaign.remaining(1.0 / kPartsOfTheLimits, nodes));
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::isnan(values[k])) values[k] = model.variables[k].lower;
  }
  return {.point = std::move(values)};
}

/// Throws InputError with the reason if there is none.
Foothold foothold_at(Campaign& campaign, const PreparedModel& prepared, std::vector<double> values) {
  const ModelData& model = prepared.original();
  if (const std::string fault = snap_values(model, campaign.options().feas_tol, values); !fault.empty())
    throw InputError(fault);
  Discovery discovery = completed(campaign, model, std::move(values));
  if (discovery.point.empty()) {
    throw InputError(discovery.result.status == Status::infeasible
                         ? "No feasible point has its values."
                         : "A short search found no point with its values.");
  }
  Options limits = campaign.remaining(1.0 / kPartsOfTheLimits);
  limits.on_progress = nullptr;
  Budget checking(limits);
  const Verification verification = verify_point(prepared, discovery.point, limits, checking);
  if (verification.verdict != Verification::Verdict::feasible) throw InputError(verification.faults.front());
  const bool loose = is_loose(prepared, discovery.point, limits, campaign.budget().elapsed());
  return {std::move(discovery.point), model.leader().sign() * *verification.objective,
          std::move(discovery.result.scenarios), loose};
}

}  // namespace

bool has_start(const ModelData& model, const Options& options) {
  return !options.start.empty() || std::ranges::any_of(model.variables, [](const VariableData& v) {
    return v.start && is_open_choice(v);
  });
}

Foothold complete_start(Campaign& campaign, const PreparedModel& model, std::string& notes) {
  std::vector<double> values = start_values(model.original(), campaign.options());
  try {
    if (std::ranges::all_of(values, [](double value) { return std::isnan(value); }))
      throw InputError("It has no value for a variable that the leader chooses.");
    return foothold_at(campaign, model, std::move(values));
  } catch (const InputError& fault) {
    append(notes, fmt::format("The start was not used. {}", fault.what()));
    return {};
  }
}

}  // namespace stackel
