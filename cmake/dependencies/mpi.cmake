# MPI is optional. It is linked only to a small module, which src/search/mpi_ranks.cpp opens at first use.
include(GNUInstallDirs)
set(STACKEL_MPI_NAME libstackel-mpi.so)
file(RELATIVE_PATH mpi_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/stackel)
set(mpi_places ${mpi_from_bin}/${STACKEL_MPI_NAME} ${STACKEL_MPI_NAME})

# A wheel cannot carry the MPI of the cluster that it is to run on.
if(NOT SKBUILD)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(TARGET MPI::MPI_CXX)
  add_library(stackel_mpi MODULE mpi/module.cpp)
  set_target_properties(stackel_mpi PROPERTIES OUTPUT_NAME stackel-mpi INSTALL_RPATH_USE_LINK_PATH ON)
  target_include_directories(stackel_mpi PRIVATE src)
  target_link_libraries(stackel_mpi PRIVATE MPI::MPI_CXX)
  add_dependencies(stackel stackel_mpi)
  list(APPEND mpi_places ${PROJECT_BINARY_DIR}/${STACKEL_MPI_NAME})
endif()
list(JOIN mpi_places "\",\"" mpi_places)
set_source_files_properties(src/search/mpi_ranks.cpp PROPERTIES
  COMPILE_DEFINITIONS "STACKEL_MPI_PLACES=\"${mpi_places}\"")
