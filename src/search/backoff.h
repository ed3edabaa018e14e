#pragma once

#include <algorithm>

namespace stackel {

// Paces an optional technique: it is used less and less often while it does not pay.
class Backoff {
 public:
  bool is_due() { return ++waited_ > pause_; }
  void record(bool paid) {
    waited_ = 0;
    pause_ = paid ? pause_ / 4 : std::min(pause_ + 1 + pause_ / 4, kLongestPause);
  }

 private:
  static constexpr int kLongestPause = 200;
  int waited_ = 0;
  int pause_ = 0;
};

}  // namespace stackel
