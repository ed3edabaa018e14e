#include "solve/run_part.h"

#include <algorithm>

#include "model/algebra.h"
#include "model/bytes.h"
#include "model/fingerprint.h"
#include "search/bookmark.h"
#include "single_level/solve_globally.h"
#include "solve/commission.h"
#include "solve/grace.h"
#include "solve/plan.h"

namespace stackel {
namespace {

constexpr double kShareForASparePoint = 0.2;
/// The first LP of a larger restatement can take seconds, so a point is found before it.
constexpr std::size_t kMostVariablesOfAQuickRoot = 3000;

/// A ray of a restatement has no replies to go with it, so the part's own method has to find one.
Outcome run_restated(const Part& part, const Route& route, const Options& options, Budget& budget) {
  Outcome first;
  if (part.solved().variables.size() > kMostVariablesOfAQuickRoot || budget.eager())
    first = first_point(part.model, options.follower_tol, budget);
  budget.report(first.objective, -kInfinity, 0);
  Outcome outcome = run_route(part.solved(), route, options, budget);
  if (outcome.status == Status::unbounded) {
    Options own = options;
    own.method = Method::automatic;
    const Route fallback = choose_route(part.model, own, budget);
    own.method = fallback.method;
    return run_route(part.model, fallback, own, budget);
  }
  const Options limits = with_grace(options, budget);
  Budget grace(limits);
  part.restatement->restore(part.model, outcome, options.follower_tol, grace);
  if (grace.has_trusted()) budget.trust();
  return merged(std::move(outcome), first, top_level_query(options));
}

/// A large model with nonlinear followers may be searched for long without a point. The simplest one then has
/// to do.
Outcome run_with_a_spare_point(const ModelData& model, const Route& route, const Options& options,
                               Budget& budget) {
  Options limits = afterwards(options, kShareForASparePoint * budget.seconds_left());
  limits.threads = 1;
  Budget own(limits);
  Outcome spare = first_point(model, options.follower_tol, own);
  Outcome outcome = run_route(model, route, options, budget);
  if (outcome.status == Status::limit && !outcome.has_point())
    std::tie(outcome.point, outcome.objective) = std::tie(spare.point, spare.objective);
  return outcome;
}

bool may_find_no_point(const ModelData& model, const Route& route) {
  if (model.variables.size() <= kMostVariablesForTheGeneralMethod || model.uses_duals()) return false;
  const auto is_curved = [&](const ConstraintData& row) {
    return row.block != ModelData::kLeader && degree(model.graph, row.body) > 1;
  };
  return route.method == Method::sandwich ||
         (route.method == Method::kkt && std::ranges::any_of(model.constraints, is_curved));
}

/// Gives a budget another venue for a while.
class Stay {
 public:
  Stay(Budget& budget, const Venue& venue) : budget_(budget), before_(budget.venue()) {
    budget.set_venue(&venue);
  }
  Stay(const Stay&) = delete;
  ~Stay() { budget_.set_venue(before_); }

 private:
  Budget& budget_;
  const Venue* before_;
};

Outcome saved_answer(const ModelData& model, std::string_view bytes) {
  auto outcome = from_bytes<Outcome>(bytes);
  const auto is_variable = [&](const NamedValue& value) {
    return model.variable_by_name.contains(value.name);
  };
  const auto is_scenario = [&](const Scenario& scenario) {
    const auto is_named = [&](const BlockData& block) {
      return block.kind == BlockKind::forall && block.name == scenario.block;
    };
    return std::ranges::any_of(model.blocks, is_named) && std::ranges::all_of(scenario.values, is_variable) &&
           std::ranges::all_of(scenario.recourse, is_variable);
  };
  require_sound(outcome.fits(model.variables.size()) && std::ranges::all_of(outcome.scenarios, is_scenario),
                "an answer");
  return outcome;
}

}  // namespace

std::uint64_t scope_of(const ModelData& model, const Route& route, const Options& options) {
  return checksum(to_bytes(fingerprint(model), route.method, route.priority, options.follower_tol));
}

// Once there is an answer, it takes the place of the searches' pages.
Outcome run_route(const ModelData& model, const Route& route, const Options& options, Budget& budget) {
  if (budget.venue() == nullptr) return route.run(model, options, budget);
  Venue venue = *budget.venue();
  venue.scope = scope_of(model, route, options);
  venue.commission = [&] { return commission_for(model, route, options); };
  const Stay stay(budget, venue);
  Bookmark bookmark(budget, "answer", top_level_query(options));
  if (const std::string saved = bookmark.saved(); !saved.empty()) return saved_answer(model, saved);
  Outcome outcome = route.run(model, options, budget);
  if (outcome.status == Status::limit || outcome.status == Status::error) return outcome;
  venue.journal->erase(venue.scope);
  bookmark.save(to_bytes(outcome));
  return outcome;
}

Outcome run_part(const Part& part, const Route& route, const Options& options, Budget& budget) {
  if (budget.exhausted()) return {};
  if (part.restatement) return run_restated(part, route, options, budget);
  return may_find_no_point(part.model, route) ? run_with_a_spare_point(part.model, route, options, budget)
                                              : run_route(part.model, route, options, budget);
}

}  // namespace stackel
