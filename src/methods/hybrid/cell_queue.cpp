#include "methods/hybrid/cell_queue.h"

namespace stackel {
namespace {

/// With a violated scenario in hand, a worse one is sought in at most this many more boxes.
constexpr int kBoxesAfterViolation = 24;

/// The search ends undecided after this many boxes that can be neither closed nor divided.
constexpr int kMostUndivided = 50;

bool comes_later(const Cell& a, const Cell& b) {
  return a.ceiling != b.ceiling ? a.ceiling < b.ceiling : a.depth > b.depth;
}

}  // namespace

CellQueue::CellQueue(Cell root, double tolerance, Effort effort)
    : cells_{std::move(root)}, tolerance_(tolerance), effort_(effort) {}

bool CellQueue::has_work() const {
  if (cells_.empty() || undivided_ >= kMostUndivided || taken() > effort_.most_boxes) return false;
  return worst_.violation <= tolerance_ || (cells_[0].ceiling > (1 + effort_.gap) * worst_.violation &&
                                            since_violation_ < kBoxesAfterViolation);
}

Cell CellQueue::take() {
  ++taken_;
  since_violation_ += static_cast<int>(worst_.violation > tolerance_);
  std::pop_heap(cells_.begin(), cells_.end(), comes_later);
  Cell cell = std::move(cells_.back());
  cells_.pop_back();
  return cell;
}

void CellQueue::add(CellReport report) {
  if (report.worst.violation > worst_.violation) worst_ = std::move(report.worst);
  closed_ = std::max(closed_, report.ceiling);
  undivided_ += static_cast<int>(report.ceiling > tolerance_);
  for (Cell& part : report.parts) {
    cells_.push_back(std::move(part));
    std::push_heap(cells_.begin(), cells_.end(), comes_later);
  }
}

Finding CellQueue::finding() const {
  Finding finding = worst_;
  finding.ceiling = cells_.empty() ? closed_ : std::max(closed_, cells_[0].ceiling);
  return finding;
}

}  // namespace stackel
