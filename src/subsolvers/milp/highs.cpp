#include "subsolvers/milp/highs.h"

#include <dlfcn.h>
#include <interfaces/highs_c_api.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <mutex>
#include <string>

#include "search/own_library.h"

namespace stackel {
namespace {

/// The work of a solve without any iteration, and of each entry in it.
constexpr double kWorkOfACall = 5e6;
constexpr double kWorkOfAnEntry = 2e4;

/// `Highs_destroy` resets the scheduler, which the header forbids while any instance is in use. So finished
/// instances wait until none is.
struct HighsLibrary {
  void* handle = open_own_library({STACKEL_HIGHS_PLACES}, RTLD_LAZY | RTLD_LOCAL);
  std::mutex mutex;
  int running = 0;
  std::vector<void*> finished;
};

HighsLibrary& highs_library() {
  static HighsLibrary instance;
  return instance;
}

#define STACKEL_HIGHS(name) \
  reinterpret_cast<decltype(&Highs_##name)>(dlsym(highs_library().handle, "Highs_" #name))

class HighsRun {
 public:
  HighsRun(const LpData& data, const HighsQuestion& question, Budget& budget)
      : data_(data), question_(question), budget_(budget) {
    const std::lock_guard lock(highs_library().mutex);
    highs_ = STACKEL_HIGHS(create)();
    ++highs_library().running;
  }
  HighsRun(const HighsRun&) = delete;

  ~HighsRun() {
    STACKEL_HIGHS(clearModel)(highs_);
    HighsLibrary& library = highs_library();
    const std::lock_guard lock(library.mutex);
    library.finished.push_back(highs_);
    if (--library.running > 0) return;
    std::ranges::for_each(library.finished, STACKEL_HIGHS(destroy));
    library.finished.clear();
  }

  HighsAnswer solve(std::span<const char> integer) {
    if (!configure() || !load(integer)) return {};
    if (!question_.start.empty())
      STACKEL_HIGHS(setSolution)(highs_, question_.start.data(), nullptr, nullptr, nullptr);
    STACKEL_HIGHS(setCallback)(highs_, poll, this);
    STACKEL_HIGHS(startCallback)(highs_, kHighsCallbackMipInterrupt);
    const HighsInt status = STACKEL_HIGHS(run)(highs_);
    if (thrown_) std::rethrow_exception(thrown_);
    HighsAnswer answer{.work = work_after(iterations_)};
    if (status == kHighsStatusError) return answer;
    STACKEL_HIGHS(getInt64InfoValue)(highs_, "mip_node_count", &answer.nodes);
    answer.nodes = std::max<std::int64_t>(answer.nodes, 0);
    answer.point = point();
    answer.bound = std::min(bound(), question_.cutoff);
    return answer;
  }

 private:
  bool configure() {
    const auto number = [&](const char* name, double value) {
      return STACKEL_HIGHS(setDoubleOptionValue)(highs_, name, value) == kHighsStatusOk;
    };
    const auto count = [&](const char* name, std::int64_t value) {
      const auto capped = static_cast<HighsInt>(std::min<std::int64_t>(value, INT32_MAX));
      return STACKEL_HIGHS(setIntOptionValue)(highs_, name, capped) == kHighsStatusOk;
    };
    return STACKEL_HIGHS(setBoolOptionValue)(highs_, "output_flag", 0) == kHighsStatusOk &&
           count("threads", 1) && count("mip_max_nodes", question_.node_limit) &&
           number("time_limit", budget_.seconds_left()) &&
           number("mip_feasibility_tolerance", kHighsTolerance) && number("mip_abs_gap", question_.abs_gap) &&
           number("mip_rel_gap", question_.rel_gap) && number("objective_bound", question_.cutoff) &&
           number("objective_target", question_.good_enough);
  }

  /// A warning means that HiGHS has changed the problem, as by dropping a tiny entry.
  bool load(std::span<const char> integer) {
    const SparseRows& rows = data_.rows;
    std::vector<HighsInt> starts;
    std::vector<HighsInt> columns;
    std::vector<double> values;
    for (int row = 0; row < rows.size(); ++row) {
      starts.push_back(static_cast<HighsInt>(columns.size()));
      columns.insert(columns.end(), rows.columns(row).begin(), rows.columns(row).end());
      values.insert(values.end(), rows.values(row).begin(), rows.values(row).end());
    }
    std::vector<HighsInt> kinds(integer.size());
    std::ranges::transform(integer, kinds.begin(), [](char is_integer) {
      return is_integer != 0 ? kHighsVarTypeInteger : kHighsVarTypeContinuous;
    });
    return STACKEL_HIGHS(passMip)(highs_, data_.column_count(), rows.size(), rows.entries(),
                                  kHighsMatrixFormatRowwise, kHighsObjSenseMinimize, 0, data_.cost.data(),
                                  data_.lower.data(), data_.upper.data(), rows.lower.data(),
                                  rows.upper.data(), starts.data(), columns.data(), values.data(),
                                  kinds.data()) == kHighsStatusOk;
  }

  double work_after(std::int64_t iterations) const {
    const double entries = data_.rows.entries();
    const double pivot = 1.5e5 + 20.0 * (data_.rows.size() + data_.column_count()) + 2 * entries;
    return kWorkOfACall + kWorkOfAnEntry * entries + pivot * static_cast<double>(iterations);
  }

  /// The budget may call the user's code, whose exceptions must not pass through the library.
  static void poll(int /*kind*/, const char* /*message*/, const HighsCallbackDataOut* state,
                   HighsCallbackDataIn* reply, void* self) {
    auto& run = *static_cast<HighsRun*>(self);
    run.iterations_ = std::max(run.iterations_, state->mip_total_lp_iterations);
    try {
      if (run.thrown_ || run.budget_.exhausted() ||
          run.work_after(run.iterations_) - run.work_after(0) > run.question_.work_limit)
        reply->user_interrupt = 1;
    } catch (...) {
      run.thrown_ = std::current_exception();
      reply->user_interrupt = 1;
    }
  }

  std::vector<double> point() const {
    HighsInt status = kHighsSolutionStatusNone;
    STACKEL_HIGHS(getIntInfoValue)(highs_, "primal_solution_status", &status);
    if (status != kHighsSolutionStatusFeasible) return {};
    std::vector<double> values(data_.column_count());
    STACKEL_HIGHS(getSolution)(highs_, values.data(), nullptr, nullptr, nullptr);
    return values;
  }

  /// The limit on nodes ends a run with `SolutionLimit`, and a cutoff below the optimum with `Infeasible`.
  double bound() const {
    const HighsInt status = STACKEL_HIGHS(getModelStatus)(highs_);
    if (status == kHighsModelStatusInfeasible) return kInfinity;
    const bool has_searched = status == kHighsModelStatusOptimal || status == kHighsModelStatusTimeLimit ||
                              status == kHighsModelStatusSolutionLimit ||
                              status == kHighsModelStatusInterrupt ||
                              status == kHighsModelStatusObjectiveTarget;
    double value = 0;
    const bool is_known =
        STACKEL_HIGHS(getDoubleInfoValue)(highs_, "mip_dual_bound", &value) == kHighsStatusOk;
    return has_searched && is_known && value < kInfinity ? value : -kInfinity;
  }

  const LpData& data_;
  const HighsQuestion& question_;
  Budget& budget_;
  void* highs_ = nullptr;
  std::int64_t iterations_ = 0;
  std::exception_ptr thrown_;
};

}  // namespace

HighsAnswer solve_by_highs(const LpData& data, std::span<const char> integer, const HighsQuestion& question,
                           Budget& budget) {
  if (budget.exhausted() || highs_library().handle == nullptr) return {};
  return HighsRun(data, question, budget).solve(integer);
}

}  // namespace stackel
