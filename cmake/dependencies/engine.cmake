# Dense linear algebra and the small local NLP solver.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
get_target_property(EIGEN_HEADERS Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
target_include_directories(stackel SYSTEM PRIVATE ${EIGEN_HEADERS})

find_library(NLOPT_LIBRARY nlopt REQUIRED)
target_link_libraries(stackel PRIVATE ${NLOPT_LIBRARY})
