#include "methods/branch_cut/game_search.h"

#include <cmath>
#include <utility>

#include "methods/branch_cut/game_table.h"
#include "model/bytes.h"
#include "search/bookmark.h"
#include "single_level/milp/knapsack_solver.h"

namespace stackel {
namespace {

constexpr int kRatesOfATable = 32;
/// Any packings give a bound. The heaviest give the best, since the most rewarding items come first.
constexpr std::ptrdiff_t kMostPackings = 200;
/// A table is searched for about as long as it took to fill, and the next is then worth its cost.
constexpr double kCellsForAPacking = 16;
constexpr double kPackingsForANode = 10;

/// Zero suits a leader with plenty left, and the last rate one with nothing left.
std::vector<double> rates_around(double centre, double step, double spread) {
  std::vector<double> rates;
  for (int k = -kRatesOfATable / 2; k < kRatesOfATable / 2; ++k)
    rates.push_back(centre * std::exp(step * k + spread * k * k * k));
  rates.front() = 0;
  rates.back() = 1e9;
  return rates;
}

double median_rate(const KnapsackGame& game) {
  std::vector<double> rates;
  for (const KnapsackGame::Item& item : game.items)
    rates.push_back(static_cast<double>(item.profit) /
                    static_cast<double>(std::max<std::int64_t>(item.price, 1)));
  std::ranges::sort(rates);
  return rates[rates.size() / 2];
}

/// Many rates bound well where blocking has diminishing returns, and many levels elsewhere.
std::vector<GameTableShape> later_shapes(double rate, bool is_eager) {
  const std::vector<double> many = rates_around(rate, 0.04, 0.0006);
  const std::vector<double> few = {0, rate / 16, rate / 4, rate};
  if (is_eager) return {{many, 1, 2e3}, {few, 3, 1e3}, {few, 512, 1e5}};
  return {{many, 1, 8e6}, {many, 1, 8e7}, {few, 64, 8e7}, {few, 512, 1.2e8}};
}

class GameSearch {
 public:
  GameSearch(const KnapsackGame& game, double constant, const Query& query, Budget& budget)
      : game_(game),
        constant_(constant),
        budget_(budget),
        bookmark_(budget, "knapsack game", query, [&] { return to_bytes(game.items.size()); }),
        is_blocked_(game.items.size()),
        is_second_(game.items.size()),
        packings_(game.items.size()) {
    incumbent_.start(query, constant, game.profit_unit);
    still_to_pay_.assign(game.items.size() + 1, 0);
    for (std::size_t rank = game.items.size(); rank-- > 0;) {
      const KnapsackGame::Item& item = game.items[rank];
      still_to_pay_[rank] = still_to_pay_[rank + 1] + (item.price <= game.allowance ? item.price : 0);
      heaviest_ = std::max(heaviest_, item.weight);
    }
  }

  Outcome run() {
    if (const std::string saved = bookmark_.saved(); !saved.empty()) load(saved);
    if (state_.tables == 0) search_with(0);
    std::int64_t has_exact_weights = 0;  // the levels of the last table that had them
    for (std::size_t index = 1; index < shapes().size(); ++index) {
      const GameTableShape shape = shapes()[index];
      if (shape.most_levels == has_exact_weights) continue;
      if (index >= state_.tables) search_with(index);
      if (GameTable(game_, shape).has_exact_weights()) has_exact_weights = shape.most_levels;
    }
    search_with(state_.best_shape, false);
    save();
    return incumbent_.conclude(-kInfinity);
  }

 private:
  /// With the incumbent, all that a checkpoint holds. The tables are filled again.
  struct State {
    std::size_t tables = 0;  ///< that have had their trial
    double rate = 0;
    double best_bound = -kInfinity;
    std::size_t best_shape = 0;
    /// Where the last search stands: by rank, whether the first branch is done. Their order depends on the
    /// table alone. Empty at the beginning.
    std::vector<char> path;
    double closed = kInfinity;  ///< the bound on all that comes before the path

    STACKEL_FIELDS(tables, rate, best_bound, best_shape, path, closed)
  };

  std::vector<GameTableShape> shapes() const {
    std::vector<GameTableShape> all = later_shapes(state_.rate, budget_.eager());
    all.insert(all.begin(), {rates_around(median_rate(game_) / 3, 0.27, 0), 1, budget_.eager() ? 1e3 : 1e6});
    return all;
  }

  void save() {
    if (bookmark_) bookmark_.save(to_bytes(state_, incumbent_.news(kInfinity)));
  }

  void load(std::string_view bytes) {
    Incumbent::News found;
    std::tie(state_, found) = from_bytes<std::pair<State, Incumbent::News>>(bytes);
    const std::size_t columns = game_.idle_point.size();
    require_sound(found.point.size() == (found.objective < kInfinity ? columns : 0) && !found.ray,
                  "the best point");
    require_sound(state_.rate >= 0 && state_.rate < 1e100 && state_.best_shape < shapes().size() &&
                      state_.path.size() <= game_.items.size(),
                  "a table");
    incumbent_.hear(found);
    report();
  }

  bool must_stop() { return is_stuck_ || budget_.finished(); }
  double objective_of(double profit) const { return constant_ + game_.profit_unit * profit; }
  /// Profits are whole.
  double proved_by(double bound) const { return objective_of(std::ceil(bound - 1e-5)); }
  void report() { budget_.report(incumbent_.objective(), incumbent_.bound_given(-kInfinity), 0); }

  void search_with(std::size_t index, bool is_trial = true) {
    if (incumbent_.suffices() || must_stop()) return;
    const GameTableShape shape = shapes()[index];
    GameTable table(game_, shape);
    if (!table.fill(budget_)) return;
    table_ = &table;
    const std::vector<PartialPacking> empty = {{0, 0}};
    const double bound = table.bound(0, game_.allowance, empty);
    if (state_.rate == 0) state_.rate = std::clamp(table.best_rate(), shape.rates[1], shape.rates.end()[-2]);
    if (is_trial && bound > state_.best_bound)
      std::tie(state_.best_bound, state_.best_shape) = std::tie(bound, index);
    incumbent_.raise_floor(proved_by(bound));
    const double dive =
        static_cast<double>(game_.items.size()) * (kPackingsForANode + (budget_.eager() ? 1 : kMostPackings));
    effort_left_ = is_trial ? dive + table.cells() / kCellsForAPacking : kInfinity;
    is_on_path_ = !is_trial;
    closed_ = is_trial ? kInfinity : state_.closed;
    const double proved = explore(0, game_.allowance, empty, bound);
    incumbent_.raise_floor(std::min(proved, closed_));
    if (is_trial) state_.tables = index + 1;
    report();
    save();
  }

  double close(double bound) {
    closed_ = std::min(closed_, bound);
    is_on_path_ = false;
    return bound;
  }

  /// Notes that the last search has come to this node, unless it is still on its way back to a later one, or
  /// has already left an earlier one open.
  void mark(std::size_t rank, bool stops) {
    if (effort_left_ < kInfinity || std::exchange(has_stopped_, stops) || is_on_path_) return;
    state_.path.assign(is_second_.begin(), is_second_.begin() + rank);
    state_.closed = closed_;
  }

  /// Returns a bound on the objective below this node, but for what comes before the saved path.
  double explore(std::size_t rank, std::int64_t allowance, std::span<const PartialPacking> packings,
                 double bound) {
    const double proved = proved_by(bound);
    if (proved >= incumbent_.prune_above()) return close(proved);
    is_on_path_ = is_on_path_ && rank < state_.path.size();
    const bool stops = must_stop();
    const bool is_due = !stops && bookmark_.is_due();
    if (stops || is_due) mark(rank, stops);
    if (is_due) save();
    if (stops || effort_left_ < 0) return proved;
    ++budget_.counts.nodes;
    if (rank == game_.items.size()) return close(std::max(proved, play_out()));
    is_second_[rank] = 0;
    effort_left_ -= kPackingsForANode + static_cast<double>(packings.size());
    const std::int64_t price = game_.items[rank].price;
    const auto block = [&](double below) {
      is_blocked_[rank] = 1;
      return explore(rank + 1, allowance - price, packings, std::max(bound, below));
    };
    // Blocking never helps the follower, so it is right wherever it costs the leader nothing.
    if (price <= allowance && (price == 0 || still_to_pay_[rank] <= allowance)) return block(bound);
    const auto leave = [&](double below) {
      is_blocked_[rank] = 0;
      return explore(rank + 1, allowance, packings_[rank], std::max(bound, below));
    };
    extend(packings, rank);
    const double if_left = table_->bound(rank + 1, allowance, packings_[rank]);
    if (price > allowance) return leave(if_left);
    const double if_blocked = table_->bound(rank + 1, allowance - price, packings);
    const bool is_done = is_on_path_ && state_.path[rank] != 0;
    const double first = is_done ? kInfinity : if_blocked < if_left ? block(if_blocked) : leave(if_left);
    is_second_[rank] = 1;
    return std::min(first, if_blocked < if_left ? leave(if_left) : block(if_blocked));
  }

  /// The undominated packings with and without the item, by ascending weight.
  void extend(std::span<const PartialPacking> before, std::size_t rank) {
    const KnapsackGame::Item& item = game_.items[rank];
    std::vector<PartialPacking>& after = packings_[rank];
    after.clear();
    const auto keep = [&](PartialPacking packing) {
      if (after.empty() || packing.profit > after.back().profit) after.push_back(packing);
    };
    auto leaving = before.begin();
    for (const PartialPacking& packing : before) {
      const std::int64_t weight = packing.weight + item.weight;
      if (weight > game_.capacity) break;
      while (leaving != before.end() && leaving->weight < weight) keep(*leaving++);
      keep({weight, packing.profit + item.profit});
    }
    std::for_each(leaving, before.end(), keep);
    const auto near =
        std::ranges::lower_bound(after, after.back().weight - heaviest_, {}, &PartialPacking::weight);
    after.erase(after.begin(), after.end() - std::min(after.end() - near, kMostPackings));
  }

  /// The objective with the follower's best reply to the present choice.
  double play_out() {
    std::vector<PackingItem> items;
    for (std::size_t k = 0; k < game_.items.size(); ++k) {
      items.push_back({static_cast<double>(game_.items[k].profit),
                       is_blocked_[k] != 0 ? game_.capacity + 1 : game_.items[k].weight});
    }
    ++budget_.counts.subproblems;
    const std::optional<Packing> reply = pack_knapsack(items, game_.capacity);
    is_stuck_ = !reply;
    if (!reply) return -kInfinity;
    effort_left_ -= reply->work / kCellsForAPacking;
    if (incumbent_.offer(game_.point(is_blocked_, reply->is_taken), objective_of(reply->profit))) report();
    return objective_of(reply->profit);
  }

  const KnapsackGame& game_;
  double constant_;
  Budget& budget_;
  Bookmark bookmark_;
  Incumbent incumbent_;
  std::vector<std::int64_t> still_to_pay_;  // by rank: to block all that can be blocked from there on
  std::int64_t heaviest_ = 0;
  bool is_stuck_ = false;

  State state_;

  // The state of one search.
  const GameTable* table_ = nullptr;
  double effort_left_ = 0;  // in packings
  std::vector<char> is_blocked_;
  std::vector<char> is_second_;  // by rank: the branch
  double closed_ = kInfinity;
  bool is_on_path_ = false;  // on the way back to where a saved search stood
  bool has_stopped_ = false;
  std::vector<std::vector<PartialPacking>> packings_;  // by rank: with that item left open
};

}  // namespace

Outcome solve_knapsack_game(const KnapsackGame& game, double constant, const Query& query, Budget& budget) {
  return GameSearch(game, constant, query, budget).run();
}

}  // namespace stackel
