#pragma once

#include <ClpEventHandler.hpp>
#include <functional>

namespace stackel {

// Asks a stop test, which may be empty, after each of Clp's iterations.
class StopHandler : public ClpEventHandler {
 public:
  explicit StopHandler(const std::function<bool()>& must_stop) : must_stop_(must_stop) {}
  int event(Event what) override { return what == endOfIteration && must_stop_ && must_stop_() ? 0 : -1; }
  ClpEventHandler* clone() const override { return new StopHandler(*this); }

 private:
  const std::function<bool()>& must_stop_;
};

}  // namespace stackel
