add_executable(stackel_dump EXCLUDE_FROM_ALL dump_model.cpp)
target_include_directories(stackel_dump PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(stackel_dump PRIVATE stackel fmt::fmt)
