// Relaxations give bounds, and the choices that any search finds give points once the worst replies are put
// in. The optimistic model comes first, since it settles every model whose optimum has no harmful tie. The
// exact model of linear followers is linear, and comes next. That of others is degenerate, so it takes turns
// with the models of reformulate/pessimism.cpp, at growing numbers of nodes.
#include "solve/pessimistic_search.h"

#include <algorithm>
#include <list>

#include "lower_level/convex/kkt_system.h"
#include "lower_level/linear/linear_class.h"
#include "model/algebra.h"
#include "reformulate/pessimism.h"
#include "solve/lower.h"
#include "solve/verify.h"
#include "solve/worst_replies.h"
#include "stackel/error.h"

namespace stackel {
namespace {

constexpr std::int64_t kFirstTurn = 100;
constexpr std::int64_t kLongestTurn = std::int64_t{1} << 50;
constexpr std::int64_t kTurnGrowth = 8;
/// Bounds and points come from different searches, which share the gap.
constexpr double kShareOfTheGap = 0.4;
/// The shares of a follower's objective that an adversary may give up to do harm.
constexpr double kTilts[] = {1e-5, 1e-7};

constexpr const char* kAlwaysHarmed =
    "Wherever the followers can reply, an optimal reply breaks a constraint of the leader, or such replies "
    "make its objective worse without end.";

class PessimisticSearch {
 public:
  PessimisticSearch(Campaign& campaign, const PreparedModel& model, const Options& options, Foothold start)
      : campaign_(campaign),
        prepared_(model),
        model_(model.original()),
        options_(options),
        began_(campaign.budget().elapsed()),
        nodes_before_(campaign.budget().counts.nodes),
        best_(std::move(start)),
        last_choice_(model_.variables.size()) {
    if (!best_.point.empty()) result_.objective = model_.leader().sign() * best_.objective;
  }

  Discovery run() {
    Attempt optimistic = attempt(Role::relaxation, [](Lowering&) {});
    search(optimistic, 0.6, kLongestTurn, true);
    std::list<Attempt> open = is_over() ? std::list<Attempt>() : later_attempts();
    for (std::int64_t nodes = kFirstTurn; !open.empty() && !is_over();
         nodes = std::min(kLongestTurn, kTurnGrowth * nodes)) {
      for (auto next = open.begin(); next != open.end() && !is_over();) {
        const bool is_alone = open.size() == 1;
        const double share = is_alone ? 1 : (next->is_direct && next->role == Role::exact ? 0.9 : 0.5);
        // A relaxation is regular at its optimum, so its nodes are much the cheapest.
        const std::int64_t turn = next->role == Role::relaxation ? kTurnGrowth * nodes : nodes;
        const bool goes_on = search(*next, share, is_alone || next->is_direct ? kLongestTurn : turn, false);
        next = goes_on ? std::next(next) : open.erase(next);
      }
    }
    return conclusion();
  }

 private:
  enum class Role { relaxation, exact, restriction };

  struct Attempt {
    Lowering lowering;
    Role role;
    bool is_direct;  ///< a linear tree takes it
  };

  template <class Step>
  Attempt attempt(Role role, Step step) {
    Budget& budget = campaign_.budget();
    Lowering lowering = begin_lowering(model_, options_, budget);
    step(lowering);
    lowering = lowered(std::move(lowering), options_, budget);
    const ModelData& model = lowering.model;
    const bool is_direct =
        (!kkt_refusal(model, budget) && has_linear_kkt_conditions(model)) || !linear_refusal(model, budget);
    return {std::move(lowering), role, is_direct};
  }

  std::list<Attempt> later_attempts() {
    std::list<Attempt> attempts;
    Attempt exact = attempt(Role::exact, add_exact_adversaries);
    if (!exact.is_direct) attempts.push_back(attempt(Role::relaxation, add_twin_adversaries));
    for (const double tilt : kTilts) {
      attempts.push_back(attempt(Role::restriction, [&](Lowering& lowering) {
        add_tilted_adversaries(lowering, weights(tilt), last_choice_);
      }));
    }
    attempts.insert(exact.is_direct ? attempts.begin() : std::prev(attempts.end()), std::move(exact));
    return attempts;
  }

  std::vector<double> weights(double tilt) const {
    std::vector<double> weights;
    for (std::size_t k = 0; k < model_.blocks.size(); ++k) {
      const double value = std::abs(value_at(model_.graph, model_.blocks[k].objective, last_choice_));
      weights.push_back(
          1 / (tilt * std::max(1 / prepared_.scaled().blocks[k].scale, std::isfinite(value) ? value : 0)));
    }
    return weights;
  }

  double seconds_left() const { return options_.time_limit - (campaign_.budget().elapsed() - began_); }
  std::int64_t nodes_left() const {
    return options_.node_limit - (campaign_.budget().counts.nodes - nodes_before_);
  }

  bool is_over() {
    return result_.status != Status::limit || is_gap_closed(prepared_.scaled(), result_, options_) ||
           campaign_.budget().exhausted() || seconds_left() <= 0 || nodes_left() <= 0;
  }

  Options options_for(const Attempt& attempt, double share, std::int64_t nodes) const {
    Options options = options_;
    options.time_limit = share * std::max(0.0, seconds_left());
    options.node_limit = std::min(nodes, std::max<std::int64_t>(0, nodes_left()));
    options.abs_gap *= kShareOfTheGap;
    options.rel_gap *= kShareOfTheGap;
    options.relax_follower = options.record = false;
    if (!options.on_progress) return options;
    options.on_progress = [this, bounds = attempt.role != Role::restriction](Progress now) {
      now.objective = result_.objective;
      now.bound = tighter(result_.bound, bounds ? now.bound : std::nullopt);
      options_.on_progress(now);
    };
    return options;
  }

  std::optional<double> tighter(std::optional<double> a, std::optional<double> b) const {
    return a && (!b || model_.leader().sign() * (*a - *b) >= 0) ? a : b;
  }

  /// Returns whether more nodes could help. A named method need only take the model as it is written.
  bool search(const Attempt& attempt, double share, std::int64_t nodes, bool is_first) {
    Options options = options_for(attempt, share, nodes);
    for (const Method method : {options.method, Method::automatic}) {
      options.method = method;
      try {
        return absorb(attempt.role, campaign_.search(attempt.lowering, options));
      } catch (const InputError& refusal) {
        if (is_first) throw;
        obstacle_ = refusal.what();
      }
    }
    return false;
  }

  bool absorb(Role role, Discovery discovery) {
    const Result& found = discovery.result;
    ran_out_of_time_ = ran_out_of_time_ || found.stop_reason == StopReason::time_limit;
    if (role != Role::restriction) {
      const bool is_later = !result_.method.empty();
      if (!is_later || found.status == Status::infeasible ||
          tighter(result_.bound, found.bound) != result_.bound) {
        result_.method = found.method;
        result_.reformulations = found.reformulations;
      }
      result_.bound = tighter(result_.bound, found.bound);
      if (found.status == Status::infeasible && best_.point.empty()) {
        result_.status = Status::infeasible;
        if (is_later) result_.message = kAlwaysHarmed;
      }
    }
    if (found.status == Status::unbounded && role == Role::exact) result_.status = Status::unbounded;
    if (!discovery.point.empty()) try_choice(last_choice_ = std::move(discovery.point));
    if (options_.record)
      result_.record.history.push_back(
          {campaign_.budget().elapsed(), result_.objective, result_.bound, 0, campaign_.budget().counts});
    return found.stop_reason == StopReason::node_limit;
  }

  void try_choice(std::span<const double> choice) {
    const Options limits = campaign_.grace();
    Budget checking(limits);
    std::vector<double> point = with_worst_replies(prepared_, choice, limits, checking);
    if (point.empty()) return;
    const double objective = value_at(prepared_.written().graph, prepared_.written().leader().objective,
                                      prepared_.extended(point));
    if (!(objective < best_.objective)) return;
    const Verification verification = verify_point(prepared_, point, limits, checking);
    if (verification.verdict != Verification::Verdict::feasible) return;
    best_ = {std::move(point), objective};
    result_.objective = verification.objective;
  }

  /// A point far beyond the bound has a tie that one search saw and the other did not.
  bool is_contradictory() const {
    const Result swapped{.objective = result_.bound, .bound = result_.objective};
    return result_.objective && result_.bound && !is_gap_closed(prepared_.scaled(), swapped, options_);
  }

  Discovery conclusion() {
    if (is_contradictory()) result_.bound.reset();
    if (result_.status == Status::limit && is_gap_closed(prepared_.scaled(), result_, options_))
      result_.status = Status::optimal;
    result_.stop_reason = StopReason::proved;
    if (result_.status == Status::limit) {
      result_.stop_reason = campaign_.budget().exhausted()            ? campaign_.budget().stop_reason()
                            : nodes_left() <= 0                       ? StopReason::node_limit
                            : ran_out_of_time_ || seconds_left() <= 0 ? StopReason::time_limit
                                                                      : StopReason::stalled;
    }
    if (result_.stop_reason == StopReason::stalled) {
      result_.message =
          "The gap could not be closed: a pessimistic optimum may lie at a tie, where it is not attained.";
      if (!obstacle_.empty()) append(result_.message, "One search was refused: " + obstacle_ + ".");
    }
    if (result_.status != Status::optimal && result_.status != Status::limit) {
      result_.bound.reset();
      best_.point.clear();
    }
    result_.objective.reset();
    return {std::move(result_), std::move(best_.point)};
  }

  Campaign& campaign_;
  const PreparedModel& prepared_;
  const ModelData& model_;
  const Options& options_;
  double began_;
  std::int64_t nodes_before_;
  Foothold best_;
  std::vector<double> last_choice_;
  Result result_{.status = Status::limit};
  std::string obstacle_;
  bool ran_out_of_time_ = false;
};

}  // namespace

Discovery search_pessimistically(Campaign& campaign, const PreparedModel& model, const Options& options,
                                 const Foothold& start) {
  return PessimisticSearch(campaign, model, options, start).run();
}

}  // namespace stackel
