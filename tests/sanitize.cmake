# Instrumented code is slow to optimise. So only the inner loops are optimised, and the rest shares precompiled headers.
set(standard <algorithm> <atomic> <chrono> <cmath> <functional> <map> <memory> <numeric> <optional> <span> <string>
    <unordered_map> <unordered_set> <vector> <fmt/core.h>)
target_precompile_headers(stackel PRIVATE ${standard})
list(TRANSFORM folders PREPEND test_ OUTPUT_VARIABLE programs)
list(POP_FRONT programs first)
target_precompile_headers(${first} PRIVATE ${standard} <gtest/gtest.h>)
foreach(program ${programs})
  target_precompile_headers(${program} REUSE_FROM ${first})
endforeach()

file(GLOB_RECURSE inner_loops ${PROJECT_SOURCE_DIR}/src/evaluate/*.cpp ${PROJECT_SOURCE_DIR}/src/subsolvers/lp/simplex/*.cpp)
list(FILTER inner_loops EXCLUDE REGEX "/(convexity[a-z_]*|compiled_problem|tape)\\.cpp$")
set_source_files_properties(${inner_loops} ${brute_force} DIRECTORY ${PROJECT_SOURCE_DIR} .
                            PROPERTIES COMPILE_OPTIONS -O1 SKIP_PRECOMPILE_HEADERS ON)
