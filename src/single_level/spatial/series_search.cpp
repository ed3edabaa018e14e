#include "single_level/spatial/series_search.h"

#include "single_level/spatial/brancher.h"

namespace stackel {
namespace {

/// The search gives up after this many boxes that it can neither close nor divide.
constexpr int kMostUndividedBoxes = 50;

}  // namespace

bool SeriesSearch::suits(const CompiledProblem& problem, int free_count) {
  if (free_count < 1 || free_count > MonomialBasis::kMostSymbols || !problem.rows.empty() ||
      !problem.disjunctions.empty())
    return false;
  for (int k = 0; k < free_count; ++k) {
    if (problem.integer[k] != 0 || problem.box[k].empty() || !std::isfinite(problem.box[k].width()))
      return false;
  }
  return true;
}

SeriesSearch::SeriesSearch(const CompiledProblem& problem, int free_count)
    : problem_(problem),
      free_count_(free_count),
      series_(problem.tape, free_count),
      points_(problem.tape),
      intervals_(problem.tape) {}

void SeriesSearch::begin(std::span<const Interval> box, const Query& query, double cutoff_share) {
  query_ = query;
  cutoff_share_ = cutoff_share;
  box_.assign(box.begin(), box.end());
  point_.clear();
  for (const Interval range : box) point_.push_back(range.centre());
  queue_ = {Box{}};
  std::copy_n(box.begin(), free_count_, queue_[0].ranges.begin());
  best_ = {.bound = kInfinity};
  undivided_ = 0;
}

/// Boxes with nothing below this are of no interest.
double SeriesSearch::cutoff() const {
  if (!best_.has_point()) return query_.cutoff;
  return best_.objective - std::max(query_.abs_gap, cutoff_share_ * (query_.cutoff - best_.objective));
}

bool SeriesSearch::is_over() const {
  return queue_.empty() || queue_[0].bound >= cutoff() || undivided_ >= kMostUndividedBoxes;
}

// A point counts with the upper end of its enclosure, so rounding cannot pass for a value below the cutoff.
void SeriesSearch::try_point(const MonomialBasis::BySymbol& values) {
  std::copy_n(values.begin(), free_count_, point_.begin());
  const double to_beat = std::min(best_.objective, query_.cutoff);
  points_.move_to(point_);
  if (!(points_.value(problem_.objective.slot) < to_beat)) return;
  intervals_.move_to(point_);
  const Interval value = intervals_.range(problem_.objective.slot);
  if (value.empty() || !value.bounded() || value.hi >= to_beat) return;
  best_.point = point_;
  best_.objective = value.hi;
}

/// Is the model over `box_` hardly wider than rounding makes it on a far smaller box?
bool SeriesSearch::is_noise(const Box& box, const SeriesEvaluator::Enclosure& enclosure) {
  if (enclosure.variation > enclosure.error || !std::isfinite(enclosure.error) ||
      enclosure.error < 0.9 * box.error)
    return false;
  for (Interval& range : box_) range = {range.centre(), range.centre() + range.width() / 1024};
  return enclosure.error <= 2 * series_.enclose(problem_.objective, box_).error;
}

// The curvature is charged to the variables that cause it, and the error to the widest that has a part in it.
int SeriesSearch::variable_to_divide(const Box& box, const SeriesEvaluator::Enclosure& enclosure) const {
  int chosen = -1;
  double best = 0;
  for (int k = 0; k < free_count_; ++k) {
    const Interval range = box.ranges[k];
    if (std::isnan(cutting_point(range, range.centre()))) continue;
    const double error = (enclosure.blurred >> k) % 2 == 0 ? 0 : std::min(enclosure.error, 1e100);
    const double score = (enclosure.blames[k] + error + 1e-3 * enclosure.variation + 1e-100) *
                         std::sqrt(range.width() / problem_.box[k].width());
    if (score <= best) continue;
    best = score;
    chosen = k;
  }
  return chosen;
}

void SeriesSearch::examine(Box box) {
  std::copy_n(box.ranges.begin(), free_count_, box_.begin());
  const SeriesEvaluator::Enclosure enclosure = series_.enclose(problem_.objective, box_);
  if (enclosure.range.empty()) return;
  box.bound = std::max(box.bound, enclosure.range.lo);
  if (box.bound < cutoff()) try_point(enclosure.lowest);
  const bool is_open = box.bound < cutoff();
  const int k = is_open && !is_noise(box, enclosure) ? variable_to_divide(box, enclosure) : -1;
  if (k < 0) {
    undivided_ += static_cast<int>(is_open);
    best_.bound = std::min(best_.bound, box.bound);
    return;
  }
  box.error = enclosure.error;
  const Interval range = box.ranges[k];
  for (const Interval half : {Interval{range.lo, range.centre()}, Interval{range.centre(), range.hi}}) {
    box.ranges[k] = half;
    queue_.push_back(box);
    std::ranges::push_heap(queue_, comes_later);
  }
}

Outcome SeriesSearch::advance(std::int64_t boxes, Budget& budget) {
  for (; boxes > 0 && !is_over() && !budget.exhausted(); --boxes) {
    std::ranges::pop_heap(queue_, comes_later);
    const Box box = queue_.back();
    queue_.pop_back();
    examine(box);
  }
  Outcome outcome = best_;
  outcome.bound = std::min({best_.bound, best_.objective, queue_.empty() ? kInfinity : queue_[0].bound});
  if (outcome.bound >= cutoff()) outcome.status = outcome.has_point() ? Status::optimal : Status::infeasible;
  return outcome;
}

}  // namespace stackel
