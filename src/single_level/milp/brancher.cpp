#include "single_level/milp/brancher.h"

#include <cmath>
#include <limits>
#include <utility>

namespace stackel {
namespace {

constexpr int kProbePivots = 12;
constexpr int kMostProbes = 12;
constexpr int kProbesWithoutGain = 4;

}  // namespace

Brancher::Brancher(const Milp& milp, const NodeDomain& domain)
    : milp_(milp), domain_(domain), pseudocosts_(milp.column_count() + static_cast<int>(milp.pairs.size())) {
  for (int j = 0; j < milp.column_count(); ++j) {
    if (milp.integer[j]) integers_.push_back(j);
  }
}

void Brancher::observe(int object, int side, double distance, double rise) {
  if (!(distance > 0)) return;
  rise = std::max(rise, 0.0) / std::max(distance, 1e-3);
  pseudocosts_.observe(object, side, rise);
  if (takes_notes_) notes_.push_back({object, side, rise});
}

Brancher::News Brancher::take_notes() { return {.notes = std::exchange(notes_, {})}; }

void Brancher::hear(const News& news) {
  if (news.pseudocosts) pseudocosts_ = *news.pseudocosts;
  for (const Observation& note : news.notes) pseudocosts_.observe(note.object, note.side, note.rise);
}

Branching Brancher::on_column(int column, double value) const {
  const double below = std::floor(value);
  const double fraction = value - below;
  return {.object = column,
          .sides = {{{column, -kInfinity, below}, {column, below + 1, kInfinity}}},
          .distances = {fraction, 1 - fraction},
          .violation = std::min(fraction, 1 - fraction),
          .first_side = fraction > 0.5 ? 1 : 0};
}

Branching Brancher::on_whole_column(int column, double value) const {
  value = std::rint(value);
  const int staying = value < domain_[column].upper ? 0 : 1;
  Branching split = on_column(column, value + 0.5 - staying);
  split.first_side = staying;
  split.distances = {1.0 * staying, 1.0 - staying};
  return split;
}

Branching Brancher::on_pair(int index, double first_distance, double second_distance) const {
  const Complementarity& pair = milp_.pairs[index];
  const double product = first_distance * second_distance;
  return {.object = milp_.column_count() + index,
          .sides = {{{pair.columns[0], pair.values[0], pair.values[0]},
                     {pair.columns[1], pair.values[1], pair.values[1]}}},
          .violation = 0.5 * product / (1 + product),
          .first_side = second_distance < first_distance ? 1 : 0};
}

bool Brancher::find_violations(std::span<const double> point, double integer_tolerance) {
  candidates_.clear();
  int highest = std::numeric_limits<int>::min();
  const auto admit = [&](int rank) {
    if (rank > highest) candidates_.clear();
    highest = std::max(highest, rank);
    return rank == highest;
  };
  for (const int j : integers_) {
    if (std::abs(point[j] - std::rint(point[j])) > integer_tolerance && admit(priority(j))) {
      candidates_.push_back(on_column(j, point[j]));
    }
  }
  for (int index = 0; index < static_cast<int>(milp_.pairs.size()) && highest <= 0; ++index) {
    const Complementarity& pair = milp_.pairs[index];
    const double first = std::abs(point[pair.columns[0]] - pair.values[0]);
    const double second = std::abs(point[pair.columns[1]] - pair.values[1]);
    const bool violated =
        integer_tolerance == 0 ? std::min(first, second) > 0 : violates_complementarity(first, second);
    if (violated && admit(0)) candidates_.push_back(on_pair(index, first, second));
  }
  return !candidates_.empty();
}

void Brancher::prefer_unfixed(std::span<const double> point) {
  const int object = candidates_.front().object;
  if (object < milp_.column_count() && priority(object) > 0) return;
  const auto violations = static_cast<std::ptrdiff_t>(candidates_.size());
  for (const int j : integers_) {
    if (priority(j) > 0 && !domain_.is_fixed(j)) candidates_.push_back(on_whole_column(j, point[j]));
  }
  if (std::ssize(candidates_) > violations)
    candidates_.erase(candidates_.begin(), candidates_.begin() + violations);
}

void Brancher::rate(Branching& branching, std::array<double, 2> rises, double negligible) const {
  branching.score = Pseudocosts::score(rises[0], rises[1], negligible) * (1 + 0.1 * branching.violation);
  if (branching.object >= milp_.column_count() && rises[0] != rises[1])
    branching.first_side = rises[1] < rises[0];
}

Branching Brancher::choose(Lp& lp, double cutoff, int reliability) {
  if (candidates_.size() == 1) return candidates_.front();
  const double objective = lp.objective();
  const double room = cutoff < kInfinity ? std::max(cutoff - objective, 0.0) : 1 + std::abs(objective);
  const double negligible = 1e-6 * room + 1e-12;
  for (Branching& candidate : candidates_) {
    rate(candidate,
         {candidate.distances[0] * pseudocosts_.estimate(candidate.object, 0),
          candidate.distances[1] * pseudocosts_.estimate(candidate.object, 1)},
         negligible);
  }
  const auto better = [](const Branching& a, const Branching& b) { return a.score > b.score; };
  if (reliability == 0) return *std::min_element(candidates_.begin(), candidates_.end(), better);
  std::sort(candidates_.begin(), candidates_.end(), better);
  const Branching* best = &candidates_.front();
  int probes = 0;
  int without_gain = 0;
  for (Branching& candidate : candidates_) {
    if (pseudocosts_.observations(candidate.object) < reliability) {
      std::array<double, 2> rises{};
      for (const int side : {0, 1}) {
        const BoundChange& change = candidate.sides[side];
        const double value =
            lp.probe(change.column, std::max(change.lower, domain_[change.column].lower),
                     std::min(change.upper, domain_[change.column].upper), kProbePivots, cutoff);
        rises[side] = value - objective < room ? std::max(value - objective, 0.0) : room;
        observe(candidate.object, side, candidate.distances[side], rises[side]);
      }
      rate(candidate, rises, negligible);
      ++probes;
    }
    without_gain = candidate.score > best->score ? 0 : without_gain + 1;
    if (candidate.score > best->score) best = &candidate;
    if (probes == kMostProbes || without_gain > kProbesWithoutGain) break;
  }
  return *best;
}

Branching Brancher::choose_for_dive() const {
  return *std::min_element(candidates_.begin(), candidates_.end(),
                           [](const Branching& a, const Branching& b) { return a.violation < b.violation; });
}

std::optional<Branching> Brancher::split_unfixed(std::span<const double> point) const {
  std::optional<Branching> best;
  for (const int j : integers_) {
    if (domain_.is_fixed(j) || std::abs(point[j]) > 1e15) continue;
    Branching split = on_whole_column(j, point[j]);
    split.score = pseudocosts_.estimate(j, 1 - split.first_side);
    if (!best || std::pair(priority(j), split.score) > std::pair(priority(best->object), best->score))
      best = split;
  }
  return best;
}

std::optional<Branching> Brancher::split_against_ray(std::span<const double> point,
                                                     std::span<const double> ray) const {
  std::optional<Branching> best;
  for (int index = 0; index < static_cast<int>(milp_.pairs.size()); ++index) {
    const Complementarity& pair = milp_.pairs[index];
    if (domain_.is_decided(pair)) continue;
    const auto distance = [&](int side) {
      return std::abs(point[pair.columns[side]] - pair.values[side]) +
             1e3 * std::abs(ray[pair.columns[side]]);
    };
    const Branching split = on_pair(index, distance(0), distance(1));
    if (!best || split.violation > best->violation) best = split;
  }
  return best;
}

}  // namespace stackel
