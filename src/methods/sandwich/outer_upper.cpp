#include "methods/sandwich/outer_upper.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

/// From this precision on, a guess may be taken as it is, without being moved to a local minimum of the
/// follower.
constexpr int kUnpolishedPrecision = 8;
constexpr std::size_t kMostRecordedReplies = 2000;

}  // namespace

OuterUpper::OuterUpper(Bilevel& bilevel)
    : bilevel_(bilevel), high_point_(bilevel.high_point), evaluator_(high_point_.tape) {
  replies_.reserve(bilevel.followers.size());
  for (const std::unique_ptr<LowerLevel>& follower : bilevel.followers)
    replies_.emplace_back(bilevel, *follower);
}

double OuterUpper::cutoff() const {
  return objective_ < kInfinity ? objective_ - 0.95 * bilevel_.gap_at(objective_) : kInfinity;
}

void OuterUpper::adopt(const std::vector<double>& point, double objective) {
  if (!(objective < objective_)) return;
  point_ = point;
  objective_ = objective;
}

bool OuterUpper::improves(const std::vector<double>& point, int precision) {
  evaluator_.move_to(point);
  const double value = evaluator_.value(high_point_.objective.slot);
  if (!std::isfinite(value) || value >= objective_ - 1e-3 * bilevel_.gap_at(value)) return false;
  double violation = 0;
  for (const TapeRow& row : high_point_.rows)
    violation = std::max(violation, evaluator_.excess(row.function, row.range));
  const double allowed = bilevel_.options.feas_tol;
  // Where replies jump, a choice just outside the leader's rows can get one that no feasible choice gets.
  const double leniency =
      bilevel_.can_jump ? 0.1 * kExactTolerance : std::pow(10.0, std::min(precision, 9) - 8);
  if (violation <= std::min(0.9 * allowed, leniency)) return true;
  near_miss_ = near_miss_ || violation < 10 * allowed;
  return false;
}

bool OuterUpper::offer(const std::vector<double>& point, int precision) {
  if (!improves(point, precision)) return false;
  for (std::size_t k = 0; k < replies_.size(); ++k) {
    const Replies::Verdict verdict = replies_[k].judge(bilevel_.followers[k]->gather(point), precision);
    near_miss_ = near_miss_ || verdict == Replies::Verdict::near_miss;
    if (verdict != Replies::Verdict::optimal) return false;
  }
  point_ = point;
  objective_ = evaluator_.value(high_point_.objective.slot);
  return true;
}

// The guess matters where a follower has several optimal replies, since ties go to the leader.
void OuterUpper::try_guess(const std::vector<double>& guess, const TreeNode& node) {
  std::vector<double> polished = guess;
  for (std::size_t k = 0; k < replies_.size(); ++k) {
    LowerLevel& follower = *bilevel_.followers[k];
    const BestReply& best = replies_[k].current();
    const Interval value = follower.value(follower.gather(guess));
    const bool is_close = !value.empty() && value.lo <= best.value.hi + 10 * replies_[k].tolerance(value.lo);
    if (is_close || best.point.empty()) {
      follower.scatter(replies_[k].polished(guess), polished);
    } else {
      follower.scatter(best.point, polished);
    }
  }
  offer(polished, node.precision);
  if (node.precision >= kUnpolishedPrecision) offer(guess, node.precision);
}

// The papers' upper bounding problem: the leader picks among the replies within the tolerance of the optimum.
std::optional<std::vector<double>> OuterUpper::best_for_leader(const std::vector<double>& point,
                                                               std::span<const Box> parts) {
  if (!leaders_choice_) leaders_choice_.emplace(bilevel_.capped_problem());
  Box box = leaders_choice_->box();
  const bool in_one_node = bilevel_.settings.outer_upper == Parts::OuterUpper::node && !parts.empty();
  if (in_one_node) std::copy_n(parts[reply(0).part].begin(), bilevel_.size(), box.begin());
  for (const int variable : bilevel_.model.leader().variables)
    box[variable] = Interval::point(point[variable]);
  for (int k = 0; k < static_cast<int>(replies_.size()); ++k) {
    if (!std::isfinite(reply(k).bound)) return std::nullopt;
    box[bilevel_.size() + k] = Interval::point(reply(k).bound + 0.5 * replies_[k].tolerance(reply(k).bound));
  }
  const Query query{.abs_gap = 0.1 * bilevel_.options.abs_gap,
                    .rel_gap = 0.1 * bilevel_.options.rel_gap,
                    .feas_tol = 1e-9,
                    .cutoff = objective_,
                    .node_limit = 1000};
  Outcome outcome = leaders_choice_->solve(box, query, bilevel_.budget);
  if (!outcome.has_point()) return std::nullopt;
  outcome.point.resize(bilevel_.size());
  return std::move(outcome.point);
}

bool OuterUpper::probe(const std::vector<double>& point, const TreeNode& node, std::span<const Box> parts) {
  near_miss_ = false;
  bool all_feasible = true;
  for (Replies& follower : replies_)
    all_feasible = follower.ask(point, parts).bound < kInfinity && all_feasible;
  if (!all_feasible) return false;

  try_guess(point, node);
  if (bilevel_.settings.outer_upper != Parts::OuterUpper::reply) {
    if (const auto guess = best_for_leader(point, parts)) try_guess(*guess, node);
  }
  // Judging a reply can turn up a better one, which then gets its turn.
  std::vector<double> answered = point;
  for (int round = 0; round < 3; ++round) {
    const std::vector<double> previous = answered;
    for (int k = 0; k < static_cast<int>(replies_.size()); ++k) {
      if (reply(k).point.empty()) return near_miss_;
      bilevel_.followers[k]->scatter(reply(k).point, answered);
    }
    if (round > 0 && answered == previous) break;
    offer(answered, node.precision);
  }
  std::vector<std::vector<double>>& recorded = bilevel_.budget.record.replies;
  if (bilevel_.budget.recording() && recorded.size() < kMostRecordedReplies)
    recorded.push_back(std::move(answered));
  return near_miss_;
}

}  // namespace stackel
