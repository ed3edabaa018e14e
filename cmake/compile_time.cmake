# How the library is compiled so that the first build is short.

# Most of a file's compile time goes to headers and templates that its neighbours share, so the folders are compiled
# in a few units. Private names must therefore differ within a unit.
option(STACKEL_UNITY "Compile the library in a few large units" ON)
set_target_properties(stackel PROPERTIES UNITY_BUILD ${STACKEL_UNITY} UNITY_BUILD_MODE GROUP)

# A file belongs to the last unit that names a folder above it.
function(stackel_unit name options)
  list(TRANSFORM ARGN REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/\\0/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources ${patterns})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
  set_source_files_properties(${PROJECT_BINARY_DIR}/CMakeFiles/stackel.dir/Unity/unity_${name}_cxx.cxx
                              PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:${options}>")
endfunction()

# These arrange calls to the others, and compile in half the time at -O1.
stackel_unit(files -O1 api io text)
stackel_unit(pipeline -O1 analyse reformulate solve)
stackel_unit(methods -O1 methods)
stackel_unit(levels -O1 lower_level single_level)
# A solve spends its time in the inner loops of these.
stackel_unit(formulas -O2 evaluate model search)
stackel_unit(subsolvers -O2 subsolvers)
stackel_unit(trees -O2 single_level/milp single_level/spatial)
stackel_unit(linear_bilevel -O2 lower_level/linear methods/branch_cut)

# CMake compiles a file with options of its own alone. Taylor models are long loops over coefficients, which -O2
# leaves scalar.
set_source_files_properties(src/evaluate/taylor_evaluator.cpp PROPERTIES COMPILE_OPTIONS -O3)

# Clang refuses a precompiled header that ccache restores with another date.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_precompile_headers(stackel PRIVATE
    <algorithm> <array> <atomic> <chrono> <cmath> <deque> <functional> <map> <memory> <mutex> <numeric> <optional>
    <set> <span> <string> <unordered_map> <unordered_set> <vector> <fmt/core.h>)
  # The compiled header differs from build to build, so ccache is given the compiler's version to hash instead. It
  # still hashes the headers' text.
  file(CONFIGURE OUTPUT CMakeFiles/stackel.dir/cmake_pch.hxx.gch.sum CONTENT "${CMAKE_CXX_COMPILER_VERSION}")
  # Collecting the compiler's garbage later saves a twentieth of its time.
  target_compile_options(stackel PRIVATE --param=ggc-min-heapsize=600000)
endif()
