#include "methods/sandwich/outer_lower.h"

#include "lower_level/parametric/stationarity.h"
#include "methods/sandwich/response_cut.h"
#include "model/algebra.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

constexpr std::size_t kLessonsPerFollower = 6;

/// The nodes that a solve gets before the tree branches instead. It doubles each time that was not enough.
constexpr std::int64_t kNodeAllowance = 300;

/// Once the node is known to stay open, its bound need only be this close, as a share of the way to the
/// cutoff.
constexpr double kCutoffShare = 0.5;

double feasibility_tolerance(const TreeNode& node) { return node.precision == 0 ? 1e-9 : 1e-12; }

/// By how much a point misses the nearest alternative of a cut; negative if it meets one with room to spare.
double depth_of(const Disjunction& cut, const Graph& graph, std::span<const double> point) {
  double depth = kInfinity;
  for (const Alternative& alternative : cut) {
    const Row& row = alternative.rows[0];
    const double value = value_at(graph, row.body, point);
    if (!std::isnan(value)) depth = std::min(depth, std::max(row.lower - value, value - row.upper));
  }
  return depth;
}

bool same_path(const Response& a, const Response& b) {
  const auto close = [](double p, double q) {
    return std::abs(p - q) <= 1e-13 * (std::abs(p) + std::abs(q));
  };
  const double* slopes = a.slope.data();
  return a.held_rows == b.held_rows &&
         std::equal(a.offset.begin(), a.offset.end(), b.offset.begin(), close) &&
         std::equal(slopes, slopes + a.slope.rows() * a.slope.columns(), b.slope.data(), close);
}

bool same_lesson(const Lesson& a, const Lesson& b) {
  if (a.follower != b.follower || a.tracking.has_value() != b.tracking.has_value()) return false;
  return a.tracking && b.tracking ? same_path(*a.tracking, *b.tracking) : same_path(a.cautious, b.cautious);
}

}  // namespace

OuterLower::OuterLower(Bilevel& bilevel)
    : bilevel_(bilevel),
      problem_(bilevel.settings.inner_upper == Parts::InnerUpper::none ? bilevel.high_point
                                                                       : bilevel.capped_problem()) {
  if (!bilevel.settings.stationarity) return;
  const ConvexParts* convex = bilevel.convex_parts.get();
  if (convex != nullptr) {
    problem_ = convex->system->problem;
    problem_.graph = &bilevel.graph;
  }
  for (std::size_t k = 0; k < bilevel.followers.size(); ++k) {
    if (convex == nullptr || convex->has_conditions[bilevel.blocks[k]] == 0)
      derive_stationarity(bilevel.graph, *bilevel.followers[k]).add_to(problem_);
  }
}

std::vector<double> OuterLower::models_point(std::vector<double> point) const {
  if (point.empty()) return point;
  if (bilevel_.convex_parts) bilevel_.convex_parts->prices->restore(point);
  point.resize(bilevel_.size());
  return point;
}

std::vector<double> OuterLower::descend(std::vector<double> point) {
  if (!without_cuts_) without_cuts_.emplace(problem_);
  point.resize(problem_.unknowns.size());
  const SpatialHints hints{.start = point, .descend_from_start = true};
  return models_point(
      without_cuts_->solve(without_cuts_->box(), {.feas_tol = 1e-9, .node_limit = 0}, bilevel_.budget, hints)
          .point);
}

Box OuterLower::box_for(const TreeNode& node) const {
  Box box = box_of(problem_);
  std::copy(node.outer_box.begin(), node.outer_box.end(), box.begin());
  if (bilevel_.convex_parts) bilevel_.convex_parts->prices->remove(box, Interval::point(0));
  if (node.best_inner_upper < kInfinity) box[bilevel_.size()] = Interval::point(node.best_inner_upper);
  return box;
}

Query OuterLower::query_for(const TreeNode& node, double cutoff) const {
  const bool early = bilevel_.settings.early_cutoffs;
  const double share = (early ? 0.2 : 0.01) / (1 + node.revisits);
  return {.abs_gap = share * bilevel_.options.abs_gap,
          .rel_gap = share * bilevel_.options.rel_gap,
          .feas_tol = feasibility_tolerance(node),
          .cutoff = early ? cutoff : kInfinity,
          .node_limit = (early ? kNodeAllowance : 30 * kNodeAllowance) << std::min(node.effort, 30)};
}

std::vector<Disjunction> OuterLower::cuts_from(const Lesson& lesson, const TreeNode& node, Graph& graph) {
  LowerLevel& follower = *bilevel_.followers[lesson.follower];
  Box box = follower.gather(node.outer_box);
  std::copy_n(follower.compiled().box.begin(), follower.own_count(), box.begin());
  std::vector<Disjunction> cuts;
  if (is_empty(box)) return cuts;
  const auto add = [&](const Response& response) {
    if (bilevel_.budget.exhausted()) return;
    std::optional<Disjunction> cut =
        response_cut(graph, follower, response, box, follower.problem().objective);
    if (cut) cuts.push_back(std::move(*cut));
  };
  if (lesson.tracking) add(*lesson.tracking);
  if (cuts.empty() || cuts[0].size() > 1) add(lesson.cautious);
  return cuts;
}

void OuterLower::bound(TreeNode& node, double cutoff, std::span<const double> best) {
  Graph graph = bilevel_.graph;  // the cuts' formulas go with it
  Problem problem = problem_;
  problem.graph = &graph;
  std::vector<std::pair<std::size_t, Disjunction>> cuts;  // each with its lesson
  for (std::size_t k = 0; k < node.lessons.size(); ++k) {
    for (Disjunction& cut : cuts_from(*node.lessons[k], node, graph)) {
      add_cut(problem, cut);
      cuts.emplace_back(k, std::move(cut));
    }
  }
  if (cuts.empty() && !without_cuts_) without_cuts_.emplace(problem);
  last_ = cuts.empty() && without_cuts_ ? &*without_cuts_ : &with_cuts_.emplace(problem);

  const Query query = query_for(node, cutoff);
  const double share = bilevel_.settings.early_cutoffs ? kCutoffShare : 0;
  std::vector<double> touching;
  if (bilevel_.convex_parts) touching.assign(best.begin(), best.end());
  if (!touching.empty()) touching.resize(problem.unknowns.size());
  Outcome outcome =
      last_->solve(box_for(node), query, bilevel_.budget, {.touching = touching, .cutoff_share = share});
  node.outer_lower = std::max(node.outer_lower, outcome.bound);
  const double wanted = cutoff < kInfinity ? share * (cutoff - outcome.objective) : 0;
  ran_out_ = outcome.status == Status::limit &&
             (!outcome.has_point() || outcome.objective - outcome.bound > 1.01 * wanted);
  // Dividing the node does nothing for the convex parts.
  if (ran_out_ && (!outcome.has_point() || bilevel_.convex_parts)) ++node.effort;
  node.point = models_point(std::move(outcome.point));
  if (node.point.empty()) return;

  // The lessons that bind are the last to be forgotten.
  std::vector<const Lesson*> binding;
  for (const auto& [lesson, cut] : cuts) {
    if (depth_of(cut, graph, node.point) > -1e-7) binding.push_back(node.lessons[lesson].get());
  }
  std::stable_partition(node.lessons.begin(), node.lessons.end(),
                        [&](const std::shared_ptr<const Lesson>& lesson) {
                          return std::find(binding.begin(), binding.end(), lesson.get()) == binding.end();
                        });
}

bool OuterLower::shrink(TreeNode& node, double cutoff) {
  Box box = box_for(node);
  if (!last_->tighten(box, cutoff, bilevel_.linking, bilevel_.budget)) {
    node.outer_lower = std::max(node.outer_lower, cutoff);
    return false;
  }
  const bool shrank = std::any_of(bilevel_.linking.begin(), bilevel_.linking.end(), [&](int variable) {
    return box[variable].width() < 0.5 * node.outer_box[variable].width();
  });
  std::copy_n(box.begin(), bilevel_.size(), node.outer_box.begin());
  return shrank;
}

bool OuterLower::learn(TreeNode& node, int index, const std::vector<double>& reply) {
  if (bilevel_.settings.response_cuts == Parts::ResponseCuts::none || !bilevel_.is_searched(index) ||
      bilevel_.budget.exhausted())
    return false;
  LowerLevel& follower = *bilevel_.followers[index];
  const Box box = follower.box_at(reply);
  Lesson lesson{index, make_response(follower, box, reply, Tracking::equalities)};
  if (bilevel_.settings.response_cuts == Parts::ResponseCuts::affine) {
    Response tracking = make_response(follower, box, reply, Tracking::optimum);
    if (!same_path(tracking, lesson.cautious) || !tracking.held_rows.empty())
      lesson.tracking = std::move(tracking);
  }
  const auto is_known = [&](const std::shared_ptr<const Lesson>& known) {
    return same_lesson(*known, lesson);
  };
  if (std::any_of(node.lessons.begin(), node.lessons.end(), is_known)) return false;

  bool separates = false;
  if (!node.point.empty()) {
    Graph graph = bilevel_.graph;
    for (const Disjunction& cut : cuts_from(lesson, node, graph)) {
      separates = separates || depth_of(cut, graph, node.point) > 2 * feasibility_tolerance(node);
    }
  }
  node.lessons.push_back(std::make_shared<const Lesson>(std::move(lesson)));
  if (node.lessons.size() > kLessonsPerFollower * bilevel_.followers.size())
    node.lessons.erase(node.lessons.begin());
  return separates;
}

}  // namespace stackel
