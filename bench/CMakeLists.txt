add_executable(stackel_dump EXCLUDE_FROM_ALL dump_model.cpp)
target_include_directories(stackel_dump PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(stackel_dump PRIVATE stackel fmt::fmt)

add_executable(stackel_record_jobs EXCLUDE_FROM_ALL record_jobs.cpp)
set_target_properties(stackel_record_jobs PROPERTIES OUTPUT_NAME stackel-record-jobs)
target_include_directories(stackel_record_jobs PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(stackel_record_jobs PRIVATE stackel)
