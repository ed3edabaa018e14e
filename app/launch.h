#pragma once

#include <optional>

namespace stackel::app {

/// This process's rank, if `mpirun` started it directly as one of several. A program that merely runs within
/// such a job, from a script or a modelling tool, inherits the same variables but has a solve of its own to
/// do.
std::optional<int> launched_rank();

}  // namespace stackel::app
