# How the library is compiled so that the first build is short.

# Most of a file's compile time goes to headers and templates that its neighbours share, so each folder is
# compiled as one unit. Private names must therefore differ within a folder.
option(STACKEL_UNITY "Compile each folder of the library as one unit" ON)
set_target_properties(stackel PROPERTIES UNITY_BUILD ${STACKEL_UNITY} UNITY_BUILD_MODE GROUP)
set(units "")
foreach(source ${STACKEL_SOURCES})
  cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/src OUTPUT_VARIABLE folder)
  cmake_path(GET folder PARENT_PATH folder)
  string(REPLACE "/" "_" unit ${folder})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
  list(APPEND units ${unit})
endforeach()

# A solve spends its time in the inner loops of these folders. The others arrange calls to them, and compile in
# half the time at -O1.
set(inner_loops "evaluate|model|search|subsolvers_.*|single_level_(milp.*|spatial)|lower_level_linear|methods_branch_cut")
list(REMOVE_DUPLICATES units)
list(FILTER units EXCLUDE REGEX "^(${inner_loops})$")
list(TRANSFORM units REPLACE ".+" "${PROJECT_BINARY_DIR}/CMakeFiles/stackel.dir/Unity/unity_\\0_cxx.cxx")
set_source_files_properties(${units} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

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
