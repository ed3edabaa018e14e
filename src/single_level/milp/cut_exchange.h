#pragma once

#include <span>
#include <vector>

#include "single_level/milp/cut_pool.h"

namespace stackel {

/// Passes the global cuts that one lane finds on to the others. It keeps only the latest.
class CutExchange {
 public:
  /// A lane's place among the cuts, which are numbered as they are posted.
  struct Reader {
    std::size_t next = 0;
    std::size_t own_first = 0;  ///< the range of its last posting
    std::size_t own_end = 0;
  };

  void clear() {
    cuts_.clear();
    posted_ = 0;
  }
  /// A reader of the cuts posted from now on.
  Reader new_reader() const { return {.next = posted_}; }

  /// Each posting must be followed by a delivery to its author before the next.
  void post(std::span<const SharedCut> cuts, Reader& author) {
    cuts_.insert(cuts_.end(), cuts.begin(), cuts.end());
    author.own_first = posted_;
    author.own_end = posted_ += cuts.size();
    if (cuts_.size() > kMostCuts) cuts_.erase(cuts_.begin(), cuts_.end() - kMostCuts);
  }

  std::vector<SharedCut> deliver(Reader& reader) const {
    std::vector<SharedCut> fresh;
    const std::size_t oldest = posted_ - cuts_.size();
    for (reader.next = std::max(reader.next, oldest); reader.next < posted_; ++reader.next) {
      if (reader.next < reader.own_first || reader.next >= reader.own_end)
        fresh.push_back(cuts_[reader.next - oldest]);
    }
    return fresh;
  }

 private:
  static constexpr std::size_t kMostCuts = 1000;

  std::vector<SharedCut> cuts_;
  std::size_t posted_ = 0;
};

}  // namespace stackel
