# Clp. Loading its shared libraries, with LAPACK and the Fortran runtime behind them, takes longer
# than most solves, so programs link the archives where all are present. Archives are not position
# independent: shared libraries and Python modules link the shared libraries.
find_package(PkgConfig REQUIRED)
pkg_check_modules(COIN REQUIRED clp)
target_include_directories(stackel SYSTEM PRIVATE ${COIN_INCLUDE_DIRS})

option(STACKEL_STATIC_COIN "Link Clp into programs statically where possible" ON)
set(coin_shared "")
foreach(name Clp CoinUtils)
  find_library(COIN_SHARED_${name} ${name} HINTS ${COIN_LIBRARY_DIRS} REQUIRED)
  list(APPEND coin_shared ${COIN_SHARED_${name}})
endforeach()

set(coin_archives "")
set(coin_all_archives ${STACKEL_STATIC_COIN})
foreach(name Clp CoinUtils lapack blas gfortran quadmath bz2 z)
  # The subfolders hold the reference LAPACK and BLAS, which need no threads.
  find_library(COIN_ARCHIVE_${name} lib${name}.a
               HINTS ${COIN_LIBRARY_DIRS} ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES} PATH_SUFFIXES ${name})
  if(COIN_ARCHIVE_${name})
    list(APPEND coin_archives ${COIN_ARCHIVE_${name}})
  elseif(NOT name STREQUAL "quadmath")
    set(coin_all_archives OFF)
  endif()
endforeach()

if(coin_all_archives)
  set(coin_in_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  list(TRANSFORM coin_archives REPLACE "(.+)" "$<${coin_in_program}:\\1>")
  list(TRANSFORM coin_shared REPLACE "(.+)" "$<$<NOT:${coin_in_program}>:\\1>")
  target_link_libraries(stackel PRIVATE ${coin_archives})
endif()
target_link_libraries(stackel PRIVATE ${coin_shared})
