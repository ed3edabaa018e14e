#include "methods/sandwich/replies.h"

#include "lower_level/parametric/edge_rival.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

constexpr std::size_t kMostRemembered = 20000;

/// The gap of a first solve when only a cut is wanted from it.
constexpr double kRoughGap = 1e-3;

/// How far below a reply a better one is sought, and for how many nodes, before the leader may rely on it.
constexpr double kSharpGap = 1e-13;
constexpr std::int64_t kSharpNodes = 60;
constexpr std::int64_t kProofNodes = 20000;

/// How far around the leader's choice other integer replies are sought, and what they may violate there.
constexpr double kNeighbourhood = 1e-11;
constexpr double kFarthestNeighbour = 1e-6;
constexpr double kRoundingViolation = 1e-13;

/// The share of the tolerance that a reply may use; the rest is left for its verification.
constexpr double kShareOfAReply = 0.6;

}  // namespace

Replies::Replies(Bilevel& bilevel, LowerLevel& follower) : bilevel_(bilevel), follower_(follower) {}

void Replies::consider(std::vector<double> point, bool descend) {
  follower_.polish(whole_, point, bilevel_.budget, descend);
  keep_if_better(std::move(point));
}

void Replies::keep_if_better(std::vector<double> point) {
  const Interval value = follower_.value(point);
  const double violation = follower_.violation(point);
  BestReply& reply = *current_;
  if (value.empty() || violation > reply.violation ||
      (violation == reply.violation && value.hi >= reply.value.hi))
    return;
  reply.point = std::move(point);
  reply.value = value;
  reply.violation = violation;
}

void Replies::search(const Query& query, std::span<const double> start) {
  const bool relaxed = bilevel_.settings.follower_solve == Parts::FollowerSolve::relaxed_per_node;
  const SpatialHints hints = {.start = start,
                              .use_convexity = bilevel_.settings.convex_followers,
                              .branching = {.integers_only = relaxed}};
  double bound = kInfinity;
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    Outcome outcome = follower_.solve(parts_[k], query, bilevel_.budget, hints);
    if (outcome.bound < bound && query.cutoff == kInfinity) current_->part = k;
    bound = std::min(bound, outcome.bound);
    if (outcome.has_point()) consider(std::move(outcome.point));
  }
  current_->bound = std::max(current_->bound, bound);
}

const BestReply& Replies::ask(const std::vector<double>& point, std::span<const Box> parts) {
  const std::vector<double> start = follower_.gather(point);
  choice_ = point;
  whole_ = follower_.box_at(start);
  parts_.assign(std::max<std::size_t>(parts.size(), 1), whole_);
  for (std::size_t k = 0; k < parts.size(); ++k)
    std::copy_n(follower_.gather(parts[k]).begin(), follower_.own_count(), parts_[k].begin());

  uncached_ = {};
  current_ = &uncached_;
  if (parts.empty()) {
    if (bilevel_.budget.is_due(Late::emptying_caches, visited_.size(), kMostRemembered)) visited_.clear();
    const auto [entry, is_new] = visited_.try_emplace({start.begin() + follower_.own_count(), start.end()});
    current_ = &entry->second;
    if (!is_new) return *current_;
  }
  const bool rough =
      bilevel_.settings.early_cutoffs && bilevel_.settings.outer_upper == Parts::OuterUpper::reply;
  const double gap = rough ? kRoughGap : 0.1 * bilevel_.options.follower_tol;
  search({.abs_gap = gap,
          .rel_gap = rough ? gap : 0,
          .feas_tol = 1e-10,
          .node_limit = rough ? 2000 : kProofNodes},
         start);
  return *current_;
}

std::vector<double> Replies::polished(const std::vector<double>& point) {
  std::vector<double> own = follower_.gather(point);
  follower_.polish(whole_, own, bilevel_.budget);
  return own;
}

Replies::Verdict Replies::judge(const std::vector<double>& candidate, int precision) {
  const Interval value = follower_.value(candidate);
  if (value.empty()) return Verdict::rejected;
  const double tolerance = kShareOfAReply * (this->tolerance(value.hi) + follower_.rounding(candidate));
  const double leniency = std::pow(10.0, std::min(precision, 16) - 15);
  const double tie = std::min(tolerance, leniency * (1 + value.magnitude()) + 4 * value.width());
  const double violation = follower_.violation(candidate);
  // Integers that miss a row by a hair are not near any that meet it.
  const double allowed = follower_.has_integers() ? kRoundingViolation : 0.1 * bilevel_.options.feas_tol;
  if (violation > std::min(leniency, allowed)) {
    return violation < bilevel_.options.feas_tol ? Verdict::near_miss : Verdict::rejected;
  }

  BestReply& reply = *current_;
  const auto is_beaten = [&] { return reply.violation <= violation && value.lo > reply.value.hi + tie; };
  // Near a flat minimum a poor reply is within any tolerance of the best, so it has to face the polished
  // ones.
  if (!is_beaten() && !reply.descended && reply.bound < value.lo - tie) {
    reply.descended = true;
    consider(candidate, true);
  }
  if (value.hi < reply.value.hi) keep_if_better(candidate);
  if (!is_beaten() && !reply.sharpened && reply.bound < value.lo - tie) {
    reply.sharpened = true;
    const double gap = kSharpGap * (1e-2 + value.magnitude());
    search({.abs_gap = gap, .feas_tol = 1e-14, .cutoff = value.lo - gap, .node_limit = kSharpNodes});
  }
  if (!is_beaten() && reply.bound < value.hi - tolerance) {
    search({.abs_gap = 0.01 * tolerance,
            .feas_tol = 1e-14,
            .cutoff = value.hi - 0.9 * tolerance,
            .node_limit = kProofNodes << std::min(precision, 10)});
  }
  if (is_beaten()) return value.lo < reply.value.hi + tolerance ? Verdict::near_miss : Verdict::rejected;
  const bool proved = reply.bound >= value.hi - tolerance;
  if (!proved || is_on_a_jump(candidate, value.lo - tolerance)) return Verdict::near_miss;
  return is_beaten_at_edge(candidate, tolerance) ? Verdict::near_miss : Verdict::optimal;
}

// The rival becomes the best reply, although it may be less feasible, so that it is offered next.
bool Replies::is_beaten_at_edge(const std::vector<double>& candidate, double tolerance) {
  if (follower_.problem().rows.empty()) return false;
  Problem problem = follower_.problem();
  for (int k = follower_.own_count(); k < follower_.size(); ++k)
    problem.unknowns[k].lower = problem.unknowns[k].upper = candidate[k];
  std::vector<double> rival = rival_at_edge(problem, candidate, tolerance, bilevel_.budget);
  if (rival.empty()) return false;
  current_->violation = kInfinity;
  consider(std::move(rival));
  return true;
}

// A last digit of a continuous parameter can shut out other integers, which count as feasible all the same.
bool Replies::is_on_a_jump(const std::vector<double>& candidate, double cutoff) {
  const int own = follower_.own_count();
  if (!follower_.has_integers()) return false;
  Box box = whole_;
  const std::vector<double> reach = follower_.reach_of_rounding(candidate);
  bool widened = false;
  for (const TapeRow& row : follower_.compiled().rows) {
    for (const int k : row.function.variables) {
      if (k < own || follower_.is_integer(k)) continue;
      const double radius = kNeighbourhood + kVerifyingRounding * std::abs(candidate[k]) +
                            std::min(2 * reach[k], kFarthestNeighbour);
      box[k] = {candidate[k] - radius, candidate[k] + radius};
      widened = true;
    }
  }
  if (!widened) return false;
  const Query query{
      .abs_gap = 1e30, .feas_tol = kRoundingViolation, .cutoff = cutoff, .node_limit = kSharpNodes};
  Outcome rival = follower_.spatial().solve(box, query, bilevel_.budget);
  if (!rival.has_point()) return false;
  const auto holds_in = [&](const Box& choice) {
    follower_.polish(choice, rival.point, bilevel_.budget, false);
    return follower_.violation(rival.point) <= kRoundingViolation;
  };
  const bool holds_nearby = holds_in(follower_.box_at(rival.point));
  std::copy(candidate.begin() + own, candidate.end(), rival.point.begin() + own);
  return (holds_in(whole_) || holds_nearby) && follower_.value(rival.point).hi < cutoff;
}

}  // namespace stackel
