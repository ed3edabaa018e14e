#include "methods/hybrid/cell_queue.h"

#include "model/bytes.h"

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

// A violation that is not proved may be one whose recourse a limit kept from being found. Its cell's parts
// are still open.
std::string CellQueue::save() const {
  std::vector<Cell> cells = cells_;
  for (Cell& cell : cells) cell.rule.reset();
  return to_bytes(cells, worst_.proved ? worst_ : Finding(), closed_, taken_, undivided_);
}

void CellQueue::load(std::string_view bytes) {
  const std::vector<Interval> root = cells_.front().box;
  ByteReader in(bytes);
  in(cells_, worst_, closed_, taken_, undivided_);
  const auto lies_in = [](Interval range, Interval whole) { return !range.empty() && range.within(whole); };
  for (const Cell& cell : cells_) {
    require_sound(std::ranges::equal(cell.box, root, lies_in) && !cell.rule && !std::isnan(cell.ceiling) &&
                      cell.depth >= 0 && cell.depth < 1 << 30,
                  "a box of scenarios");
  }
  require_sound(worst_.point.size() == (worst_.violation > -kInfinity ? root.size() : 0),
                "the worst scenario");
  require_sound(taken_ >= 0 && taken_ < 1L << 60 && undivided_ >= 0 && undivided_ < 1 << 30, "a count");
  std::make_heap(cells_.begin(), cells_.end(), comes_later);
}

}  // namespace stackel
