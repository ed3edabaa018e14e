add_executable(stackel_command main.cpp arguments.cpp commands.cpp launch.cpp progress_table.cpp)
set_target_properties(stackel_command PROPERTIES OUTPUT_NAME stackel UNITY_BUILD ${STACKEL_UNITY})
target_compile_options(stackel_command PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_definitions(stackel_command PRIVATE STACKEL_VERSION="${PROJECT_VERSION}")
target_link_libraries(stackel_command PRIVATE stackel fmt::fmt)

# Most solves take about a millisecond, so loading and relocating libraries would dominate them.
if(fmt_VERSION VERSION_GREATER_EQUAL 9 AND fmt_VERSION VERSION_LESS 10)
  target_sources(stackel_command PRIVATE static_fmt.cpp)
  set_source_files_properties(static_fmt.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_options(stackel_command PRIVATE -static-libstdc++ -static-libgcc -no-pie
                      LINKER:--as-needed,--gc-sections)
endif()
# A wheel renames the libraries that it carries, so its command cannot look for one by name.
if(TBB_VERSION MATCHES "^2021" AND NOT SKBUILD)
  target_sources(stackel_command PRIVATE lazy_tbb.cpp)
  target_link_libraries(stackel_command PRIVATE TBB::tbb ${CMAKE_DL_LIBS})
  target_link_options(stackel_command PRIVATE LINKER:--as-needed)
  set_source_files_properties(lazy_tbb.cpp PROPERTIES
    COMPILE_DEFINITIONS STACKEL_TBB_LIBRARY="$<TARGET_SONAME_FILE_NAME:TBB::tbb>")
endif()
