find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
add_custom_target(test_programs)

if(SHUNT_BUILD_TESTS)
  find_package(GTest REQUIRED)
  find_package(rapidcheck REQUIRED)

  # Random cases per property. Under a sanitizer each takes thirty times as long.
  set(cases 100)
  if(SHUNT_SANITIZE)
    set(cases 10)
  endif()

  # One program per folder: tests/policy_core/learning becomes test_policy_core_learning.
  function(shunt_add_tests folder)
    string(MAKE_C_IDENTIFIER "test_${folder}" name)
    add_executable(${name})
    shunt_add_folders(${name} ${folder})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    # The time goes into compiling test code, not into running it.
    target_compile_options(${name} PRIVATE -O0)
    target_compile_definitions(${name} PRIVATE
      SHUNT_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SHUNT_CASES=${cases})
    target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main rapidcheck fmt::fmt
                          nlohmann_json::nlohmann_json)
    add_dependencies(test_programs ${name})
    add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1 max_success=${cases}")
  endfunction()

  shunt_folders_with_code(folders)
  list(FILTER folders INCLUDE REGEX "^(policy_core|sim_harness)/")
  foreach(folder IN LISTS folders)
    if(folder MATCHES "^policy_core")
      shunt_add_tests(${folder} shunt_status)
    else()
      shunt_add_tests(${folder} shunt_harness)
    endif()
  endforeach()
  include(plugin/tests.cmake)
  if(TARGET shunt_plugin_logic)
    shunt_add_tests(parity shunt_harness shunt_plugin_logic)
    # The plugin syncs its files at each of thousands of polls.
    set_property(TEST test_parity APPEND PROPERTY ENVIRONMENT TEST_TMPDIR=/dev/shm/)
  endif()
  include(release/tests.cmake)

  # Long numerical searches take minutes under a sanitizer, and shorter tests cover the same code.
  function(shunt_narrow_if_sanitized test filter)
    if(SHUNT_SANITIZE AND TEST ${test})
      set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT GTEST_FILTER=${filter})
    endif()
  endfunction()
  shunt_narrow_if_sanitized(test_sim_harness_replay "-*/min_m*:*/sita_fair:*/sita_opt:*TrueMean*")
  shunt_narrow_if_sanitized(test_sim_harness_papers "-*.AlgorithmFour*")
  shunt_narrow_if_sanitized(test_parity "*/adaptive:*/reverse:*/sita_e")

  # tests/install builds it as a user would; this target is for the linter.
  add_executable(embed EXCLUDE_FROM_ALL ../examples/embedding/main.cpp)
  target_link_libraries(embed PRIVATE Shunt::policy_core)
endif()

if(SHUNT_BUILD_BENCHMARKS)
  include(benchmarks/benchmarks.cmake)
endif()

if(SHUNT_BUILD_FUZZERS)
  file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*_fuzzer.cpp)
  foreach(source IN LISTS fuzzers)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
    target_link_libraries(${name} PRIVATE shunt_harness $<TARGET_NAME_IF_EXISTS:shunt_plugin_logic>)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
    add_dependencies(test_programs ${name})
  endforeach()
endif()
