# A project of its own, for clang: the library is compiled with sanitizers.
cmake_minimum_required(VERSION 3.25)
project(stackel_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_BUILD_TYPE Fuzz)
set(ROOT ${PROJECT_SOURCE_DIR}/..)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_subdirectory(${ROOT} stackel EXCLUDE_FROM_ALL)
link_libraries(stackel)
add_link_options(-fsanitize=fuzzer,address,undefined LINKER:--gc-sections)

foreach(format mod nl aux json)
  add_executable(fuzz_${format} read_file.cpp)
  target_compile_definitions(fuzz_${format} PRIVATE STACKEL_FUZZ_FORMAT="${format}")
endforeach()

add_executable(fuzz_checkpoint resume.cpp)
target_include_directories(fuzz_checkpoint PRIVATE ${ROOT}/src ${ROOT}/tests)
target_compile_definitions(fuzz_checkpoint PRIVATE STACKEL_SOURCE_DIR="${ROOT}")
