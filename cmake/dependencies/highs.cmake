# HiGHS. Only its header is compiled in: the library is opened at first use (src/subsolvers/milp/highs.cpp).
# A copy that CMake finds is used where it lies. Otherwise PyPI's is unpacked here, and installed with stackel.
set(HIGHSBOX_VERSION 1.15.1)
set(STACKEL_HIGHS_NAME libstackel-highs.so)

# Sets `folder` to a `highs_dist`: that of the installed Python package, as in pip's builds, or a downloaded one.
function(stackel_fetch_highs folder)
  set(store ${PROJECT_BINARY_DIR}/highsbox-${HIGHSBOX_VERSION})
  set(${folder} ${store}/highs_dist PARENT_SCOPE)
  if(EXISTS ${store}/highs_dist)
    return()
  endif()
  find_program(HIGHSBOX_PYTHON NAMES ${Python_EXECUTABLE} python3 REQUIRED)
  file(REMOVE_RECURSE ${store})
  execute_process(
    COMMAND ${HIGHSBOX_PYTHON} -c "import importlib.metadata as m; d = m.distribution('highsbox')
print(d.locate_file('highsbox/highs_dist') if d.version == '${HIGHSBOX_VERSION}' else '')"
    OUTPUT_VARIABLE source OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(NOT source)
    message(STATUS "Downloading HiGHS ${HIGHSBOX_VERSION}")
    foreach(python ${HIGHSBOX_PYTHON} /usr/bin/python3)
      execute_process(
        COMMAND ${python} -m pip install --quiet --no-deps --no-compile --only-binary :all:
                --target ${store}/download highsbox==${HIGHSBOX_VERSION}
        RESULT_VARIABLE failed ERROR_VARIABLE complaint)
      if(NOT failed)
        break()
      endif()
    endforeach()
    if(failed)
      message(FATAL_ERROR "pip could not fetch highsbox ${HIGHSBOX_VERSION}. Without a network, install HiGHS "
                          "1.15 as a shared library, and name its prefix with -Dhighs_ROOT.\n${complaint}")
    endif()
    set(source ${store}/download/highsbox/highs_dist)
  endif()
  file(COPY ${source}/ DESTINATION ${store}/partial
       PATTERN bin EXCLUDE PATTERN cmake EXCLUDE PATTERN "*openblas*" EXCLUDE)
  file(RENAME ${store}/partial ${store}/highs_dist)
  file(REMOVE_RECURSE ${store}/download)
endfunction()

# A wheel has to carry its own copy.
if(NOT SKBUILD)
  find_package(highs 1.15 CONFIG QUIET)
endif()
if(TARGET highs::highs)
  get_target_property(highs_kind highs::highs TYPE)
endif()
if(highs_kind STREQUAL "SHARED_LIBRARY")
  get_target_property(highs_headers highs::highs INTERFACE_INCLUDE_DIRECTORIES)
  get_target_property(highs_library highs::highs LOCATION)
else()
  stackel_fetch_highs(STACKEL_OWN_HIGHS)
  set(highs_headers ${STACKEL_OWN_HIGHS}/include/highs)
  file(GLOB highs_library ${STACKEL_OWN_HIGHS}/lib*/libhighs.so)
  set(STACKEL_OWN_HIGHS_LIBRARY ${highs_library})
endif()

# Where to look, in this order. A relative path starts beside the program or module; a bare name goes by the rpath.
include(GNUInstallDirs)
if(SKBUILD)
  set(highs_places ./${STACKEL_HIGHS_NAME} ../stackel/${STACKEL_HIGHS_NAME} ../lib/stackel/${STACKEL_HIGHS_NAME})
elseif(STACKEL_OWN_HIGHS)
  file(RELATIVE_PATH highs_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/stackel)
  set(highs_places ${highs_from_bin}/${STACKEL_HIGHS_NAME} ${STACKEL_HIGHS_NAME} ${highs_library})
else()
  set(highs_places ${highs_library})
endif()
list(JOIN highs_places "\",\"" highs_places)
list(TRANSFORM highs_headers PREPEND "-isystem;")
set_source_files_properties(src/subsolvers/milp/highs.cpp PROPERTIES
  COMPILE_OPTIONS "${highs_headers}"
  COMPILE_DEFINITIONS "STACKEL_HIGHS_PLACES=\"${highs_places}\"")
target_link_libraries(stackel PRIVATE ${CMAKE_DL_LIBS})
