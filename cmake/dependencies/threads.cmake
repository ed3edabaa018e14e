find_package(TBB 2021 REQUIRED)
target_link_libraries(stackel PRIVATE TBB::tbb)
