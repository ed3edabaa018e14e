cmake_minimum_required(VERSION 3.25)
project(stackel VERSION 0.1.0 LANGUAGES CXX)

option(STACKEL_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(STACKEL_PYTHON "Build the Python module" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

# Interval arithmetic measures each rounding error, so the compiler must not fuse or reorder operations.
add_compile_options(-Wall -Wextra -Wno-sign-compare -Wno-missing-field-initializers -ffp-contract=off
                    -fno-math-errno -fno-semantic-interposition)

file(GLOB_RECURSE STACKEL_SOURCES CONFIGURE_DEPENDS src/*.cpp)
add_library(stackel STATIC ${STACKEL_SOURCES})
add_library(stackel::stackel ALIAS stackel)
target_compile_features(stackel PUBLIC cxx_std_20)
target_include_directories(stackel PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> PRIVATE src)

# Most of a file's compile time goes to headers and templates that its neighbours share, so each folder is
# compiled as one unit. Private names must therefore differ within a folder.
option(STACKEL_UNITY "Compile each folder of the library as one unit" ON)
set_target_properties(stackel PROPERTIES UNITY_BUILD ${STACKEL_UNITY} UNITY_BUILD_MODE GROUP)
foreach(source ${STACKEL_SOURCES})
  cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/src OUTPUT_VARIABLE folder)
  cmake_path(GET folder PARENT_PATH folder)
  string(REPLACE "/" "_" folder ${folder})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()

# CMake compiles a file with options of its own alone. Taylor models are long loops over coefficients, which -O2 leaves scalar.
set_source_files_properties(src/evaluate/taylor_evaluator.cpp PROPERTIES COMPILE_OPTIONS -O3)

find_package(fmt REQUIRED)
target_link_libraries(stackel PRIVATE fmt::fmt)

# Each file finds one group of libraries and links it to the `stackel` target.
file(GLOB STACKEL_DEPENDENCIES CONFIGURE_DEPENDS cmake/dependencies/*.cmake)
foreach(dependency ${STACKEL_DEPENDENCIES})
  include(${dependency})
endforeach()

add_subdirectory(app)
add_subdirectory(bench)
if(STACKEL_PYTHON)
  add_subdirectory(python)
endif()
include(cmake/install.cmake)

if(STACKEL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
