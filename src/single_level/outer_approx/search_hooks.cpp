// What outer approximation does inside a master's tree, in its lanes, and for a checkpoint.

#include <utility>

#include "model/bytes.h"
#include "single_level/outer_approx/search.h"

namespace stackel {
namespace {

constexpr Slack kAtRoot{1e-6, 1e-3};
constexpr Slack kAtFractions{1e-6, 0.05};

// Deeper down, cuts at every node cost more in the LP than they save in nodes.
constexpr int kDepthOfEagerCuts = 3;
constexpr int kNodesBetweenCuts = 10;

Cut row_as_cut(const Milp& milp, int row) {
  const auto columns = milp.rows.columns(row);
  const auto values = milp.rows.values(row);
  return {{columns.begin(), columns.end()},
          {values.begin(), values.end()},
          milp.rows.lower[row],
          milp.rows.upper[row]};
}

}  // namespace

bool OuterApproxSearch::enter(NodeSolver& node) {
  if (tree_leads()) return true;
  if (must_stop()) {
    node.concede(node.bound());
    return false;
  }
  ++nodes_;
  if (query_.top_level) ++budget_.counts.nodes;
  report();
  return true;
}

bool OuterApproxSearch::separate(NodeSolver& node, std::span<const double> point) {
  found_.clear();
  if (node.depth() > kDepthOfEagerCuts && node.nodes() % kNodesBetweenCuts != 0) return true;
  generator_.separate(point, node.depth() == 0 ? kAtRoot : kAtFractions, found_);
  for (Linearisation& next : found_) node.add_cut(std::move(next.cut), CutScope::global);
  return true;
}

Verdict OuterApproxSearch::check(NodeSolver& node, std::span<const double> point) {
  if (!variant_.single_tree) {
    met_.emplace_back(point.begin(), point.end());
    return Verdict::accept;
  }
  const double before = best_.objective;
  const double bound = visit(point);
  if (best_.objective < before) announce(node);
  if (budget_.exhausted()) {  // the bound may be weak for that alone
    node.concede(node.bound());
    return Verdict::close;
  }
  if (give_fresh_cuts(node)) return Verdict::reject;
  if (bound < kInfinity) separate_into_fresh(point, kAtIntegers);
  if (variant_.quadratic && lifted_.milp.objective_at(point) + master_.constant > cutoff())
    fresh_.push_back(objective_cut());
  if (give_fresh_cuts(node)) return Verdict::reject;
  for (std::size_t k = 0; k < lifted_.box.size(); ++k) {
    if (master_.integer[k] != 0 && node.lower(k) < node.upper(k)) return Verdict::reject;
  }
  if (tree_leads()) node.concede(std::max(bound, node.bound()));
  conceded_ = std::min(conceded_, bound);
  if (!known_is_at_stake()) node.watch(nullptr);
  return Verdict::close;
}

Cut OuterApproxSearch::objective_cut() const {
  Cut cut = row_as_cut(master_, objective_row_);
  cut.upper = cutoff() - master_.constant;
  return cut;
}

void OuterApproxSearch::announce(NodeSolver& node) {
  if (!known_is_at_stake()) node.watch(nullptr);
  if (tree_leads()) {
    node.offer(best_.point, best_.objective);
    return;
  }
  fresh_.push_back(objective_cut());
  node.relaxation().set_row_bounds(objective_row_, -kInfinity, fresh_.back().upper);
  node.lp().set_quadratic(master_.quadratic);
  for (int column = 0; column < master_.column_count(); ++column)
    node.relaxation().set_cost(column, master_.cost[column]);
}

// The relaxation has a bound, so the cuts that showed it are missing here.
Verdict OuterApproxSearch::check_unbounded(NodeSolver& node) {
  node.concede(-kInfinity);
  return Verdict::close;
}

std::unique_ptr<TreeHooks> OuterApproxSearch::clone(const NodeSolver& /*node*/, Budget& budget) const {
  auto copy = std::make_unique<OuterApproxSearch>(problem_, lifted_, query_, budget, variant_, options_);
  copy->subproblem_.learn_from(subproblem_);
  copy->master_ = master_;
  copy->objective_row_ = objective_row_;
  copy->best_ = best_;
  copy->conceded_ = conceded_;
  copy->visited_ = visited_;
  copy->known_ = known_;
  copy->is_lane_ = true;
  return copy;
}

OuterApproxSearch::News OuterApproxSearch::findings() const {
  News news{.point = best_.point, .objective = best_.objective, .conceded = conceded_};
  if (variant_.quadratic) std::tie(news.cost, news.quadratic) = std::tie(master_.cost, master_.quadratic);
  return news;
}

std::string OuterApproxSearch::news() {
  News news = findings();
  news.must_stop = !is_lane_ && must_stop();
  if (is_lane_) std::tie(news.nodes, news.met) = std::pair(std::exchange(nodes_, 0), std::exchange(met_, {}));
  return to_bytes(news);
}

void OuterApproxSearch::hear(std::string_view bytes, NodeSolver& node) {
  auto news = from_bytes<News>(bytes);
  const auto is_point = [&](const std::vector<double>& point) { return point.size() == master_.cost.size(); };
  require_sound(std::ranges::all_of(news.met, is_point) && news.nodes >= 0 && news.nodes < 1L << 50,
                "a master's point");
  conceded_ = std::min(conceded_, news.conceded);
  stopped_ = is_lane_ && news.must_stop;
  nodes_ += news.nodes;
  std::ranges::move(news.met, std::back_inserter(met_));
  if (!known_is_at_stake()) node.watch(nullptr);
  if (news.objective < best_.objective) {
    adopt(std::move(news));
    announce(node);
  }
  if (!is_lane_ && !tree_leads()) report();
}

// Takes the best point and the master's objective.
void OuterApproxSearch::adopt(News news) {
  require_best_point(news.point, news.objective, problem_.unknowns.size());
  best_.objective = news.objective;
  best_.point = std::move(news.point);
  if (!variant_.quadratic) return;
  const auto is_term = [&](const QuadraticCost& term) {
    return std::min(term.first, term.second) >= 0 &&
           std::max(term.first, term.second) < master_.column_count();
  };
  require_sound(news.cost.size() == master_.cost.size() && std::ranges::all_of(news.quadratic, is_term),
                "a master's objective");
  master_.cost = std::move(news.cost);
  master_.quadratic = std::move(news.quadratic);
}

std::string OuterApproxSearch::save_round(int first_cut) const {
  Round round{findings(), best_.bound};
  for (int row = first_cut; row < master_.rows.size(); ++row) round.cuts.push_back(row_as_cut(master_, row));
  return to_bytes(round);
}

void OuterApproxSearch::load_round(std::string_view bytes) {
  auto round = from_bytes<Round>(bytes);
  for (const Cut& cut : round.cuts) require_sound(is_cut_of(master_, cut), "a cut");
  adopt(std::move(round.news));
  best_.bound = std::max(best_.bound, round.bound);
  add_to_master(round.cuts);
}

}  // namespace stackel
