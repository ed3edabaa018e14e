#include "methods/hybrid/reserving_budget.h"

namespace stackel {

ReservingBudget::ReservingBudget(Options options, Budget& whole)
    : whole_(whole), seconds_(whole.seconds_left()), options_(std::move(options)), budget_(options_) {
  options_.time_limit = seconds_;
  options_.node_limit = whole.counts.nodes + whole.nodes_left();
  options_.threads = whole.threads();
  options_.record = false;
  options_.on_progress = [this](const Progress& /*progress*/) {
    whole_.counts = budget_.counts;
    whole_.exhausted();  // which passes the progress on
  };
  budget_.counts = whole.counts;
  budget_.watch(whole.known_optimum());
  budget_.set_venue(whole.venue());
}

ReservingBudget::~ReservingBudget() {
  whole_.counts = {};
  whole_.absorb(budget_);
}

void ReservingBudget::report(double objective, double bound) {
  whole_.counts = budget_.counts;
  whole_.report(objective, bound, 0);
}

}  // namespace stackel
