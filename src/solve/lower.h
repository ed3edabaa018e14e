#pragma once

#include "reformulate/lowering.h"
#include "search/budget.h"
#include "stackel/options.h"

// The stage before the plan: from a model as it is said to an ordinary one.
namespace stackel {

/// Throws InputError, in the model's names, for a game that stackel does not solve.
void check_games(const ModelData& model, const Options& options, Budget& budget);

bool has_pessimists(const ModelData& model);

/// Might `lowered` change the model?
bool needs_lowering(const ModelData& model, const Options& options);

/// The model itself, with the followers' integrality dropped if the options ask for it, and its varying
/// powers completed while they can still be told.
Lowering begin_lowering(const ModelData& model, const Options& options, Budget& budget);

/// An ordinary model. Followers that are still pessimistic become optimistic, which is a relaxation.
Lowering lowered(Lowering lowering, const Options& options, Budget& budget);

/// An ordinary model with the same optimum.
Lowering exactly_lowered(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
