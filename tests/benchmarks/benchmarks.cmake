if(TARGET job_submit_shunt)
  add_library(job_submit_stopwatch MODULE benchmarks/stopwatch_plugin.cpp)
  target_include_directories(job_submit_stopwatch SYSTEM PRIVATE ${SLURM_INCLUDE_DIR})
  set_target_properties(job_submit_stopwatch PROPERTIES PREFIX "")

  find_package(GTest REQUIRED)
  add_executable(plugin_memory benchmarks/plugin_memory.cpp)
  target_include_directories(plugin_memory PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(plugin_memory PRIVATE shunt_plugin_logic GTest::gmock)

  add_executable(burst_submitter benchmarks/burst_submitter.cpp)
  target_include_directories(burst_submitter SYSTEM PRIVATE ${SLURM_INCLUDE_DIR})
  target_link_libraries(burst_submitter PRIVATE ${SLURM_LIBRARY})

  add_custom_target(plugin_benchmarks
    DEPENDS job_submit_shunt job_submit_stopwatch plugin_memory burst_submitter)
endif()

add_executable(callback_scale benchmarks/callback_scale.cpp)
target_include_directories(callback_scale PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(callback_scale PRIVATE Shunt::policy_core fmt::fmt)

add_executable(audit_trials benchmarks/audit_trials.cpp)
target_include_directories(audit_trials PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(audit_trials PRIVATE shunt_harness)
