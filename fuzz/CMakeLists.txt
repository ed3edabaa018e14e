# A project of its own, for clang: only the readers are compiled, with sanitizers.
cmake_minimum_required(VERSION 3.25)
project(stackel_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(ROOT ${PROJECT_SOURCE_DIR}/..)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined LINKER:--gc-sections)

file(GLOB sources ${ROOT}/src/text/*.cpp ${ROOT}/src/model/*.cpp ${ROOT}/src/api/*.cpp ${ROOT}/src/io/*.cpp
     ${ROOT}/src/io/mod/*.cpp ${ROOT}/src/io/mps/*.cpp ${ROOT}/src/io/nl/*.cpp)
add_library(readers STATIC ${sources})
target_include_directories(readers PUBLIC ${ROOT}/include ${ROOT}/src)
target_link_libraries(readers PUBLIC fmt::fmt ZLIB::ZLIB)

foreach(format mod nl aux json)
  add_executable(fuzz_${format} read_file.cpp)
  target_compile_definitions(fuzz_${format} PRIVATE STACKEL_FUZZ_FORMAT="${format}")
  target_link_libraries(fuzz_${format} PRIVATE readers)
endforeach()
