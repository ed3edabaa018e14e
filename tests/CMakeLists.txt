find_package(GTest REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
include(GoogleTest)

# One test program for each folder of C++ tests: tests/model/ builds test_model.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
add_custom_target(test_programs)
foreach(folder ${folders})
  file(GLOB files CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${folder} ${files})
  target_include_directories(test_${folder} PRIVATE ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(test_${folder} PRIVATE -O0)
  target_compile_definitions(test_${folder} PRIVATE STACKEL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(test_${folder} PRIVATE stackel GTest::gtest_main ${MPFR_LIBRARY})
  add_dependencies(test_programs test_${folder})
  gtest_discover_tests(test_${folder} DISCOVERY_MODE PRE_TEST)
endforeach()

# The brute force does more arithmetic than the solver.
file(GLOB brute_force CONFIGURE_DEPENDS random/*.cpp)
list(FILTER brute_force EXCLUDE REGEX "(_test|generator|joined_model|game_text)\\.cpp$")
set_source_files_properties(${brute_force} PROPERTIES COMPILE_OPTIONS -O2)

if(CMAKE_BUILD_TYPE STREQUAL "Sanitize")
  include(sanitize.cmake)
endif()

# The fuzz targets have a build of their own, with clang. Compiling them here keeps them current, and shows them to clang-tidy.
add_library(fuzz_source OBJECT ${PROJECT_SOURCE_DIR}/fuzz/read_file.cpp ${PROJECT_SOURCE_DIR}/fuzz/resume.cpp)
target_compile_definitions(fuzz_source PRIVATE STACKEL_FUZZ_FORMAT="mod" STACKEL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_include_directories(fuzz_source PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src .)
