find_path(SLURM_INCLUDE_DIR slurm/slurm.h DOC "The folder that holds slurm/slurm.h")
if(NOT SLURM_INCLUDE_DIR)
  message(STATUS "Slurm's headers were not found, so the plugin is not built; "
                 "install libslurm-dev or set SLURM_INCLUDE_DIR")
  return()
endif()
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.6 REQUIRED)
find_package(Threads REQUIRED)

# All that can run without a controller.
add_library(shunt_plugin_logic STATIC)
shunt_add_folders(shunt_plugin_logic callbacks notes observer translation)
shunt_precompile_for_demo(shunt_plugin_logic)
target_include_directories(shunt_plugin_logic SYSTEM PUBLIC ${SLURM_INCLUDE_DIR})
target_link_libraries(shunt_plugin_logic
  PUBLIC shunt_status fmt::fmt Threads::Threads
  PRIVATE Boost::headers nlohmann_json::nlohmann_json)

# Outside a controller, as in the tests, Slurm's functions come from libslurm.
find_library(SLURM_LIBRARY slurm HINTS ${SLURM_INCLUDE_DIR}/../lib ${SLURM_INCLUDE_DIR}/../lib64)
target_link_libraries(shunt_plugin_logic INTERFACE
  $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${SLURM_LIBRARY}>)

# Not linked to libslurm: Slurm's functions resolve from the controller that loads the plugin.
add_library(job_submit_shunt MODULE)
shunt_add_folders(job_submit_shunt slurm)
target_link_libraries(job_submit_shunt PRIVATE shunt_plugin_logic ${CMAKE_DL_LIBS})
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/slurm/exports.map)
set_target_properties(job_submit_shunt PROPERTIES PREFIX "" LINK_DEPENDS ${exports})
target_link_options(job_submit_shunt PRIVATE
  LINKER:--version-script=${exports} LINKER:--as-needed LINKER:--gc-sections
  # A missing symbol is then found when the plugin loads, not in the middle of a submission.
  LINKER:-z,now
  # The observer may still be inside a call to the controller when Slurm calls dlclose.
  LINKER:-z,nodelete)
