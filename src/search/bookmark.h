#pragma once

#include <functional>
#include <string>

#include "search/budget.h"
#include "search/journal.h"

namespace stackel {

class Ranks;
class Service;

/// Where a method runs, if there is more to that than its own threads.
struct Venue {
  Journal* journal = nullptr;
  /// On rank 0, unless the method shares it with others.
  Ranks* ranks = nullptr;
  /// On another rank: the search that it is to take part in.
  Service* service = nullptr;
  std::uint64_t scope = 0;
  /// The bytes from which another rank runs the same method on the same model. Null outside a route.
  std::function<std::string()> commission;
};

/// A search's place in the journal. If the budget has no venue, it is false and does nothing.
class Bookmark {
 public:
  Bookmark() = default;
  /// `problem` gives bytes that differ wherever the meaning of the search's state does, on the same model.
  Bookmark(Budget& budget, std::string_view name, const Query& query,
           const std::function<std::string()>& problem = nullptr);

  explicit operator bool() const { return venue_ != nullptr; }

  /// What the search last saved; empty if nothing.
  std::string saved() const;
  /// Is it time to save?
  bool is_due() const;
  void save(std::string bytes);

  /// Lets a spatial search use the ranks, lasting or not. They get its problem from `commission`, and run no
  /// route.
  void share_spatial(std::function<std::string()> commission);
  /// Rank 0's, if the search may use them.
  Ranks* ranks() const { return ranks_; }
  /// What brings another rank to this search. That gets the `seed` in place of the saved state.
  std::string summons(const std::string& seed) const;
  /// Not null if this rank was summoned to this search.
  Service* service() const;

 private:
  const Venue* venue_ = nullptr;
  const Budget* budget_ = nullptr;
  Ranks* ranks_ = nullptr;
  std::function<std::string()> spatial_commission_;
  Heading heading_;
  Journal::Clock::time_point saved_at_;
  /// Then its problem may be unfinished, and must not replace the page of the true one.
  bool began_at_a_limit_ = false;
};

}  // namespace stackel
