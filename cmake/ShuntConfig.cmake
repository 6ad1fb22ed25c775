# find_package(Shunt) gives Shunt::policy_core, and Shunt::config for reading shunt.yaml.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/ShuntTargets.cmake)
