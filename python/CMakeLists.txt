find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_STATIC NB_SUPPRESS_WARNINGS bindings.cpp)
target_compile_definitions(_core PRIVATE STACKEL_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE stackel)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)

# With the module beside its sources, PYTHONPATH=python gives the package without installing it.
if(NOT SKBUILD)
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/stackel)
endif()
