#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/fields.h"

namespace stackel {

/// Which search a state is of, and what that was asked.
struct Heading {
  std::uint64_t scope = 0;    ///< the model that its method was given
  std::string name;           ///< which of that method's searches it is
  std::uint64_t problem = 0;  ///< a checksum of what its nodes refer to
  double abs_gap = 0;
  double rel_gap = 0;
  double cutoff = 0;

  bool operator==(const Heading&) const = default;

  STACKEL_FIELDS(scope, name, problem, abs_gap, rel_gap, cutoff)
};

/// The state of one search.
struct Page {
  Heading heading;
  std::string bytes;

  STACKEL_FIELDS(heading, bytes)
};

/// The latest states of a run's searches: what a checkpoint holds, and what other ranks need to join in.
///
/// A run that has a journal begins like any other. Each search then looks for its own page, and goes on from
/// there. So the steps between the searches need no saving, and a page that no longer fits is never used.
/// Any thread may call it.
class Journal {
 public:
  using Clock = std::chrono::steady_clock;
  /// Stores the pages' bytes, and whether some rest on another solver's word. They come in pieces, since a
  /// copy would take as much memory as the tree.
  using Keeper = std::function<void(std::span<const std::string_view> pages, bool is_trusted)>;

  /// Without a keeper, searches write their pages only when they end.
  Journal(double interval, Keeper keeper) : interval_(interval), keeper_(std::move(keeper)) {}

  /// The bytes of the page that answers the same question, or a stricter one; empty if there is none.
  std::string read(const Heading& wanted) const;
  /// `is_urgent`: the keeper gets it now, and otherwise once the interval has passed.
  void write(Page page, bool is_urgent);
  void erase(std::uint64_t scope);

  /// The pages of a scope as bytes, but for the one with this name.
  std::string excerpt(std::uint64_t scope, const std::string& except = "") const;
  /// Takes in such bytes, or the keeper's. They replace all pages of their scopes.
  void merge(std::string_view pages);

  void trust();
  bool is_trusted() const;

  /// The seconds between saves; infinite without a keeper.
  double interval() const;
  /// Calls the keeper, now or if the interval has passed since the last time.
  void flush();
  void flush_if_due();

 private:
  using Key = std::pair<std::uint64_t, std::string>;

  void keep(Page page);

  double interval_;
  Keeper keeper_;
  mutable std::recursive_mutex mutex_;
  std::map<Key, Page> pages_;
  bool is_trusted_ = false;
  Clock::time_point flushed_ = Clock::now();
};

/// The pieces as one text.
std::string joined(std::span<const std::string_view> pieces);

inline double seconds_since(Journal::Clock::time_point then) {
  return std::chrono::duration<double>(Journal::Clock::now() - then).count();
}

}  // namespace stackel
