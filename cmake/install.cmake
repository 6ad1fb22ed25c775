# What `cmake --install` and the Debian package hold. docs/installation.md lists it.

option(SHUNT_INSTALL "Add install rules and the package target" ${PROJECT_IS_TOP_LEVEL})
if(NOT SHUNT_INSTALL)
  return()
endif()

# The library, for find_package(Shunt).
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Shunt)
install(TARGETS shunt_policy_core shunt_config EXPORT ShuntTargets)
install(EXPORT ShuntTargets NAMESPACE Shunt:: DESTINATION ${package_dir})
install(DIRECTORY policy_core/include/shunt TYPE INCLUDE)
write_basic_package_version_file(ShuntConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/ShuntConfig.cmake ${PROJECT_BINARY_DIR}/ShuntConfigVersion.cmake
        DESTINATION ${package_dir})

install(DIRECTORY conf/ examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/shunt/examples
        PATTERN build EXCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/shunt)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/shunt PATTERN man EXCLUDE)

if(TARGET shunt)
  set(manuals ${PROJECT_BINARY_DIR}/manuals)
  add_custom_command(
    OUTPUT ${manuals}/shunt.1 ${manuals}/shunt.yaml.5 ${manuals}/shunt.bash
    COMMAND ${CMAKE_COMMAND} -DSHUNT=$<TARGET_FILE:shunt> -DVERSION=${PROJECT_VERSION}
            -DTEMPLATES=${PROJECT_SOURCE_DIR}/docs/man -DOUTPUT=${manuals}
            -P ${CMAKE_CURRENT_LIST_DIR}/write_manuals.cmake
    DEPENDS shunt docs/man/shunt.1.in docs/man/shunt.yaml.5.in cmake/write_manuals.cmake
    COMMENT "Writing the man pages and the shell completion"
    VERBATIM)
  add_custom_target(shunt_manuals ALL DEPENDS ${manuals}/shunt.1)
  install(TARGETS shunt)
  install(FILES ${manuals}/shunt.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${manuals}/shunt.yaml.5 DESTINATION ${CMAKE_INSTALL_MANDIR}/man5)
  install(FILES ${manuals}/shunt.bash RENAME shunt
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

set(CPACK_PACKAGE_VERSION ${PROJECT_VERSION})
if(TARGET job_submit_shunt)
  include(${CMAKE_CURRENT_LIST_DIR}/install_plugin.cmake)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME shunt)
set(CPACK_PACKAGE_CONTACT "The Shunt project" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "picks the Slurm partition for each job")
set(CPACK_PACKAGE_DESCRIPTION
    "A job-submit plugin for Slurm, and a command that replays a site's job history
through the same routing code and tunes the configuration. Installing it
changes nothing until slurm.conf names the plugin.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION admin)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, libfmt-dev, libyaml-dev")
include(CPack)
