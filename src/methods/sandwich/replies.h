#pragma once

#include <map>

#include "methods/sandwich/bilevel.h"

namespace stackel {

/// What is known about a follower's optimum at one choice of the leader.
struct BestReply {
  std::vector<double> point;  // the best found, as a point of the follower's level; empty if there is none
  Interval value = {kInfinity, kInfinity};
  double violation = kInfinity;
  double bound = -kInfinity;  // proven
  std::size_t part = 0;       // the part of the follower's space with the lowest bound
  bool descended = false;     // the point is a local minimum, if the local solvers can find one
  bool sharpened = false;     // a better point was sought down to the level of rounding
};

/// Solves one follower at the leader's choices, and decides whether a proposed reply is one that it would
/// give.
class Replies {
 public:
  Replies(Bilevel& bilevel, LowerLevel& follower);

  /// Turns to the choice in `point`. `parts` are boxes of the model's variables that hold every optimal
  /// reply; with none, the follower's whole space is searched and the answer is remembered.
  const BestReply& ask(const std::vector<double>& point, std::span<const Box> parts);
  const BestReply& current() const { return *current_; }

  /// How far above the optimum at the current choice a reply of this value may be.
  double tolerance(double value) const { return bilevel_.follower_tolerance(follower_, choice_, value); }

  /// The nearby local minimum, as a point of the follower's level.
  std::vector<double> polished(const std::vector<double>& point);

  enum class Verdict { optimal, near_miss, rejected };
  /// Judges a point of the follower's level at the current choice. A reply that is worse than the best, but
  /// by less than the tolerance, is a near miss: taking it would let the leader gain from the tolerance. The
  /// higher `precision` is, the more such replies pass as ties.
  Verdict judge(const std::vector<double>& candidate, int precision);

 private:
  bool is_on_a_jump(const std::vector<double>& candidate, double cutoff);
  bool is_beaten_at_edge(const std::vector<double>& candidate, double tolerance);
  void search(const Query& query, std::span<const double> start = {});
  void consider(std::vector<double> point, bool descend = false);
  void keep_if_better(std::vector<double> point);

  Bilevel& bilevel_;
  LowerLevel& follower_;
  std::map<std::vector<double>, BestReply> visited_;
  BestReply uncached_;
  BestReply* current_ = &uncached_;
  std::vector<double> choice_;
  Box whole_;
  std::vector<Box> parts_;
};

}  // namespace stackel
