// What passes between a spatial search and its lanes, and what a checkpoint holds of it.
#include <utility>

#include "model/bytes.h"
#include "single_level/spatial/explorer.h"

namespace stackel {

void Explorer::lend(std::int64_t most, std::vector<OpenRegion>& parcel) {
  if (has_nodes()) pack(most, parcel);
}

void Explorer::pack(std::int64_t most, std::vector<OpenRegion>& parcel) {
  for (; most > 0 && !queue_.empty(); --most) {
    const RegionQueue::Entry entry = queue_.pop(region_);
    parcel.push_back({region_, entry.bound, entry.depth});
  }
}

void Explorer::take(const OpenRegion& open) {
  if (open.bound >= cutoff()) return close(open.bound);
  queue_.push(open.region, open.bound, open.depth, *budget_);
}

Explorer::News Explorer::news() {
  return {finder_.point(), finder_.objective(), closed_bound_, std::exchange(unresolved_, 0),
          unbounded_ ? std::optional(ray_) : std::nullopt};
}

void Explorer::hear_from(int /*lane*/, const News& news, LaneEffort done) {
  finder_.adopt(news.point, news.objective);
  nodes_ += done.nodes;
  unresolved_ += news.unresolved;
  if (news.ray) ray_ = *news.ray;
  unbounded_ = unbounded_ || news.ray.has_value();
  close(news.closed_bound);
}

std::string Explorer::problem_bytes() const {
  ByteWriter out;
  for (int slot = 0; slot < problem_.tape.size(); ++slot) {
    out(problem_.tape[slot]);
    if (problem_.tape[slot].op != Op::sum) continue;
    for (const TapeTerm& term : problem_.tape.terms(slot)) out(term);
  }
  const auto put_rows = [&](const std::vector<TapeRow>& rows) {
    out(rows.size());
    for (const TapeRow& row : rows) out(row.slot(), row.range);
  };
  out(problem_.box, problem_.integer, problem_.objective.slot);
  put_rows(problem_.rows);
  for (const std::vector<TapeAlternative>& alternatives : problem_.disjunctions) {
    out(alternatives.size());
    for (const TapeAlternative& alternative : alternatives) put_rows(alternative.rows);
  }
  return std::move(out.bytes);
}

std::string Explorer::save(bool with_nodes) {
  News found = news();
  unresolved_ = found.unresolved;
  ByteWriter out;
  const std::size_t each = 64 + region_.ranges.size() * sizeof(Interval) + region_.possible.size();
  if (with_nodes && has_nodes()) out.bytes.reserve(each * (1 + queue_.size()));
  std::size_t open = 0;
  queue_.for_each([&](const Region& /*region*/, const RegionQueue::Entry& entry) {
    open += static_cast<int>(with_nodes && entry.bound < cutoff());
    if (entry.bound >= cutoff()) found.closed_bound = std::min(found.closed_bound, entry.bound);
  });
  out(found, open);
  queue_.for_each([&](const Region& region, const RegionQueue::Entry& entry) {
    if (with_nodes && entry.bound < cutoff()) out(region, entry.bound, entry.depth);  // as an OpenRegion
  });
  return std::move(out.bytes);
}

// It follows `begin`, which leaves the root in `region_`.
void Explorer::load(std::string_view bytes) {
  ByteReader in(bytes);
  const auto found = in.take<News>();
  require_best_point(found.point, found.objective, point_.size());
  require_sound(
      !found.ray || (found.ray->from.size() == point_.size() && found.ray->direction.size() == point_.size()),
      "a ray");
  require_sound(found.unresolved >= 0 && found.unresolved < 1 << 30, "a count");
  hear_from(0, found, {});
  queue_.clear();
  const auto is_range = [](Interval range) {
    return !range.empty() && range.lo < kInfinity && range.hi > -kInfinity;
  };
  for (auto left = in.take<std::size_t>(); left > 0; --left) {
    const auto open = in.take<OpenRegion>();
    require_sound(open.region.ranges.size() == region_.ranges.size() &&
                      open.region.possible.size() == region_.possible.size() && !std::isnan(open.bound) &&
                      std::ranges::all_of(std::span(open.region.ranges).first(point_.size()), is_range) &&
                      open.depth >= 0 && open.depth < 1 << 30,
                  "a region");
    take(open);
  }
}

}  // namespace stackel
