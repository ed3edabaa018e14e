#include "search/journal.h"

#include <deque>

#include "model/bytes.h"
#include "model/numbers.h"

namespace stackel {

// Nodes were dropped for being within the gap of the best point, or above the cutoff.
std::string Journal::read(const Heading& wanted) const {
  const std::lock_guard lock(mutex_);
  const auto found = pages_.find({wanted.scope, wanted.name});
  if (found == pages_.end()) return "";
  const auto& [saved, bytes] = found->second;
  const bool fits = saved.problem == wanted.problem && saved.cutoff >= wanted.cutoff &&
                    saved.abs_gap <= wanted.abs_gap && saved.rel_gap <= wanted.rel_gap;
  return fits ? bytes : "";
}

void Journal::keep(Page page) {
  Page& place = pages_[{page.heading.scope, page.heading.name}];
  place = std::move(page);
}

void Journal::write(Page page, bool is_urgent) {
  const std::lock_guard lock(mutex_);
  keep(std::move(page));
  is_urgent ? flush() : flush_if_due();
}

void Journal::erase(std::uint64_t scope) {
  const std::lock_guard lock(mutex_);
  auto page = pages_.lower_bound({scope, ""});
  while (page != pages_.end() && page->second.heading.scope == scope) page = pages_.erase(page);
}

std::string Journal::excerpt(std::uint64_t scope, const std::string& except) const {
  const std::lock_guard lock(mutex_);
  ByteWriter out;
  for (auto page = pages_.lower_bound({scope, ""});
       page != pages_.end() && page->second.heading.scope == scope; ++page) {
    if (page->second.heading.name != except) out(page->second);
  }
  return std::move(out.bytes);
}

void Journal::merge(std::string_view pages) {
  std::vector<Page> arrivals;
  for (ByteReader in(pages); !in.rest().empty();) in(arrivals.emplace_back());
  const std::lock_guard lock(mutex_);
  for (const Page& page : arrivals) erase(page.heading.scope);
  for (Page& page : arrivals) keep(std::move(page));
}

void Journal::trust() {
  const std::lock_guard lock(mutex_);
  is_trusted_ = true;
}

bool Journal::is_trusted() const {
  const std::lock_guard lock(mutex_);
  return is_trusted_;
}

double Journal::interval() const { return keeper_ ? interval_ : kInfinity; }

void Journal::flush() {
  if (!keeper_) return;
  const std::lock_guard lock(mutex_);
  std::deque<std::string> headings;
  std::vector<std::string_view> pieces;
  for (const auto& [key, page] : pages_) {
    pieces.emplace_back(headings.emplace_back(to_bytes(page.heading, page.bytes.size())));
    pieces.emplace_back(page.bytes);
  }
  keeper_(pieces, is_trusted_);
  flushed_ = Clock::now();
}

void Journal::flush_if_due() {
  const std::lock_guard lock(mutex_);
  if (seconds_since(flushed_) >= interval()) flush();
}

std::string joined(std::span<const std::string_view> pieces) {
  std::string whole;
  for (const std::string_view piece : pieces) whole += piece;
  return whole;
}

}  // namespace stackel
