#include "methods/sandwich/bilevel_descent.h"

#include <numbers>

#include "model/algebra.h"

namespace stackel {
namespace {

/// The first round comes after so many nodes, or one whose bound ran out of effort. Each takes this factor
/// more.
constexpr double kNodesBeforeDescent = 32;
constexpr double kDescentBackoff = 4;
constexpr int kStartsOfARound = 2;
constexpr int kMostDescentSteps = 4;
constexpr int kMostHalvings = 3;

}  // namespace

void BilevelDescent::after(const TreeNode& node) {
  difficulty_ += lower_.ran_out() || bilevel_.budget.eager() ? kNodesBeforeDescent : 1;
  if (difficulty_ < kNodesBeforeDescent * std::pow(kDescentBackoff, rounds_)) return;
  ++rounds_;
  if (!upper_.point().empty()) descend(upper_.point(), node);
  for (int k = 0; k < kStartsOfARound; ++k) descend(scattered(), node);
}

// The centre first. Then each variable steps through its range by an irrational share of its own.
std::vector<double> BilevelDescent::scattered() {
  std::vector<double> point(bilevel_.size());
  for (int k = 0; k < bilevel_.size(); ++k) {
    const double share = std::fmod(0.5 + starts_ * std::sqrt(k + std::numbers::phi), 1);
    const Interval range = root_[k];
    point[k] =
        range.bounded() ? range.lo + share * range.width() : range.clamp(range.centre() + 4 * share - 2);
    if (bilevel_.model.variables[k].integer) point[k] = std::round(point[k]);
  }
  ++starts_;
  return point;
}

// Offers the point, and puts the followers' best replies into it.
bool BilevelDescent::answer(std::vector<double>& point, const TreeNode& node) {
  if (bilevel_.budget.exhausted()) return false;
  upper_.probe(point, node, {});
  for (int k = 0; k < std::ssize(bilevel_.followers); ++k) {
    if (upper_.reply(k).point.empty()) return false;
    bilevel_.followers[k]->scatter(upper_.reply(k).point, point);
  }
  return true;
}

void BilevelDescent::descend(std::vector<double> point, const TreeNode& node) {
  if (!answer(point, node)) return;
  const auto value_of = [&](const std::vector<double>& at) {
    return value_at(bilevel_.graph, bilevel_.high_point.objective, at);
  };
  for (int step = 0; step < kMostDescentSteps; ++step) {
    std::vector<double> next = lower_.descend(point);
    if (next.empty()) return;
    const double promised = value_of(next);
    if (!answer(next, node) || value_of(next) <= promised + bilevel_.gap_at(promised)) return;
    for (int halvings = 0; !(value_of(next) < value_of(point)); ++halvings) {
      for (int k = 0; k < bilevel_.size(); ++k)
        next[k] = bilevel_.model.variables[k].integer ? point[k] : 0.5 * (next[k] + point[k]);
      if (halvings == kMostHalvings || !answer(next, node)) return;
    }
    point = std::move(next);
  }
}

}  // namespace stackel
