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
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
      CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_PCH_EXTSUM=1 ${CCACHE})
endif()

# Interval arithmetic measures each rounding error, so the compiler must not fuse or reorder operations.
add_compile_options(-Wall -Wextra -Wno-sign-compare -Wno-missing-field-initializers -ffp-contract=off
                    -fno-math-errno -fno-semantic-interposition)

file(GLOB_RECURSE STACKEL_SOURCES CONFIGURE_DEPENDS src/*.cpp)
add_library(stackel STATIC ${STACKEL_SOURCES})
add_library(stackel::stackel ALIAS stackel)
target_compile_features(stackel PUBLIC cxx_std_20)
target_include_directories(stackel PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> PRIVATE src)

include(cmake/compile_time.cmake)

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
