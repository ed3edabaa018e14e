#pragma once

#include "reformulate/lowering.h"

// Ways to leave no pessimistic follower. The followers' variables need not hold the worst replies afterwards,
// and the new followers may see others, so `add_stand_ins` comes next.
namespace stackel {

/// Keeps the optimum.
void add_exact_adversaries(Lowering& lowering);

/// A relaxation, which counts only those ties that the form of a follower's objective shows.
void add_twin_adversaries(Lowering& lowering);

/// A restriction. `weights` gives, by block, what a unit of a follower's objective counts for against the
/// size of a leader's formula at `point`; the larger they are, the less is lost.
void add_tilted_adversaries(Lowering& lowering, std::span<const double> weights,
                            std::span<const double> point);

/// The pessimistic followers whose variables the formula uses, ascending.
std::vector<int> pessimists_in(const ModelData& model, NodeId formula);

}  // namespace stackel
