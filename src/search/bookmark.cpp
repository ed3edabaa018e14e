#include "search/bookmark.h"

#include "model/bytes.h"
#include "search/service.h"

namespace stackel {

Bookmark::Bookmark(Budget& budget, std::string_view name, const Query& query,
                   const std::function<std::string()>& problem)
    : budget_(&budget) {
  if (!query.is_lasting() || budget.venue() == nullptr || !budget.venue()->commission) return;
  venue_ = budget.venue();
  ranks_ = venue_->ranks;
  heading_ = {venue_->scope, std::string(name), checksum(problem ? problem() : ""),
              query.abs_gap, query.rel_gap,     query.cutoff};
  saved_at_ = Journal::Clock::now();
  began_at_a_limit_ = budget.finished();
}

void Bookmark::share_spatial(std::function<std::string()> commission) {
  ranks_ = budget_->venue() != nullptr ? budget_->venue()->ranks : nullptr;
  spatial_commission_ = std::move(commission);
}

std::string Bookmark::saved() const { return venue_ != nullptr ? venue_->journal->read(heading_) : ""; }

bool Bookmark::is_due() const {
  return venue_ != nullptr && seconds_since(saved_at_) >= venue_->journal->interval();
}

void Bookmark::save(std::string bytes) {
  if (venue_ == nullptr || began_at_a_limit_) return;

  const bool was_due = is_due();
  venue_->journal->write({heading_, std::move(bytes)}, was_due);
  if (was_due) saved_at_ = Journal::Clock::now();
}

std::string Bookmark::summons(const std::string& seed) const {
  Summons summons =
      Summons::from(*budget_, spatial_commission_ ? Summons::Task::spatial : Summons::Task::route);
  summons.commission = spatial_commission_ ? spatial_commission_() : venue_->commission();
  if (!spatial_commission_) summons.pages = venue_->journal->excerpt(heading_.scope, heading_.name);
  summons.search = {heading_, seed};
  return to_bytes(summons);
}

Service* Bookmark::service() const {
  if (venue_ == nullptr || venue_->service == nullptr) return nullptr;
  return venue_->service->summons().search.heading == heading_ ? venue_->service : nullptr;
}

}  // namespace stackel
