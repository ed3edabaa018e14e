# Only the header is needed to build. The library is opened at run time, by the name of the version found here.
find_path(IPOPT_INCLUDE_DIR IpStdCInterface.h PATH_SUFFIXES coin coin-or REQUIRED)
find_library(IPOPT_LIBRARY ipopt REQUIRED)
file(REAL_PATH ${IPOPT_LIBRARY} ipopt_file)
string(REGEX MATCH "libipopt\\.so(\\.[0-9]+)?" ipopt_name ${ipopt_file})
set_source_files_properties(src/subsolvers/nlp/ipopt.cpp PROPERTIES
  INCLUDE_DIRECTORIES ${IPOPT_INCLUDE_DIR}
  COMPILE_DEFINITIONS STACKEL_IPOPT_LIBRARY="${ipopt_name}")
target_link_libraries(stackel PRIVATE ${CMAKE_DL_LIBS})
