find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.6 REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(YAML REQUIRED yaml-0.1)

add_library(shunt_policy_core STATIC)
add_library(Shunt::policy_core ALIAS shunt_policy_core)
shunt_add_folders(shunt_policy_core support eligibility slurm learning queueing policies routing)
shunt_precompile_for_demo(shunt_policy_core)
target_compile_features(shunt_policy_core PUBLIC cxx_std_20)
target_include_directories(shunt_policy_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(shunt_policy_core PRIVATE
  fmt::fmt Threads::Threads
  $<BUILD_INTERFACE:Boost::headers>
  $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

add_library(shunt_config STATIC)
add_library(Shunt::config ALIAS shunt_config)
shunt_add_folders(shunt_config config)
target_include_directories(shunt_config SYSTEM PRIVATE ${YAML_INCLUDE_DIRS})
target_link_libraries(shunt_config PUBLIC shunt_policy_core PRIVATE fmt::fmt ${YAML_LINK_LIBRARIES})

# What the plugin writes and the command reads. Not installed.
add_library(shunt_status STATIC EXCLUDE_FROM_ALL)
shunt_add_folders(shunt_status status)
target_link_libraries(shunt_status
  PUBLIC shunt_config PRIVATE Boost::headers fmt::fmt nlohmann_json::nlohmann_json)

set_target_properties(shunt_policy_core PROPERTIES EXPORT_NAME policy_core)
set_target_properties(shunt_config PROPERTIES EXPORT_NAME config)
