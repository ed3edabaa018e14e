# Installs the HiGHS that the build fetched, if it did, where cmake/dependencies/highs.cmake looks for it.
function(stackel_install_highs folder)
  if(STACKEL_OWN_HIGHS)
    install(FILES ${STACKEL_OWN_HIGHS_LIBRARY} DESTINATION ${folder} RENAME ${STACKEL_HIGHS_NAME})
    install(FILES ${STACKEL_OWN_HIGHS}/share/doc/HIGHS/LICENSE.txt DESTINATION ${folder} RENAME HiGHS-LICENSE.txt)
  endif()
endfunction()

# A wheel holds the Python module and the command. Any other installation holds the command and the C++ package.
if(SKBUILD)
  install(TARGETS stackel_command DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(TARGETS _core DESTINATION stackel)
  # The command cannot tell where the module lies, so each has a copy.
  stackel_install_highs(stackel)
  stackel_install_highs(${SKBUILD_DATA_DIR}/lib/stackel)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/stackel)
write_basic_package_version_file(stackel-config-version.cmake COMPATIBILITY SameMinorVersion)

install(TARGETS stackel_command)
if(TARGET stackel_mpi)
  install(TARGETS stackel_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/stackel)
endif()
stackel_install_highs(${CMAKE_INSTALL_LIBDIR}/stackel)
target_link_options(stackel INTERFACE
  "$<INSTALL_INTERFACE:LINKER:-rpath,$<INSTALL_PREFIX>/${CMAKE_INSTALL_LIBDIR}/stackel>")
install(TARGETS stackel EXPORT stackel-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/stackel TYPE INCLUDE)
install(EXPORT stackel-targets NAMESPACE stackel:: DESTINATION ${package_folder})
install(FILES cmake/stackel-config.cmake ${PROJECT_BINARY_DIR}/stackel-config-version.cmake
        DESTINATION ${package_folder})
install(FILES LICENSE THIRD_PARTY_NOTICES.md TYPE DOC)
