#include "methods/hybrid/block_contractor.h"

namespace stackel {
namespace {

constexpr int kNodesPerBlock = 7;

}  // namespace

BlockContractor::BlockContractor(const Problem& leader, std::span<const ScenarioCut* const> cuts,
                                 Budget& budget)
    : shared_(static_cast<int>(leader.unknowns.size())), budget_(budget) {
  int next = shared_;
  for (const ScenarioCut* cut : cuts) {
    const int copies = static_cast<int>(cut->copies.size());
    if (copies == 0) continue;
    Problem problem = leader;
    std::vector<double> start;
    cut->add_to(problem, start);
    blocks_.push_back({Spatial(problem), next, copies});
    next += copies;
  }
}

double BlockContractor::narrow(std::span<Interval> box, double cutoff) {
  double bound = -kInfinity;
  for (auto block = blocks_.begin(); block != blocks_.end(); ++block) {
    part_.assign(box.begin(), box.begin() + shared_);
    part_.insert(part_.end(), box.begin() + block->first_copy,
                 box.begin() + block->first_copy + block->copies);
    bound = std::max(bound, block->solver.enclose(part_, cutoff, kNodesPerBlock, shared_, budget_));
    if (bound >= cutoff) {
      std::rotate(blocks_.begin(), block, block + 1);  // it may well close the next box too
      return bound;
    }
    std::copy_n(part_.begin(), shared_, box.begin());
    std::copy_n(part_.begin() + shared_, block->copies, box.begin() + block->first_copy);
  }
  return bound;
}

}  // namespace stackel
