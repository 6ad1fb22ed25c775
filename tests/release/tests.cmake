shunt_add_tests(release shunt_status)

# Like any embedder's, these programs see the public headers and nothing else.
foreach(release IN ITEMS 0.1.0 0.1.0-2)
  foreach(program IN ITEMS example headers)
    set(name test_release_${release}_${program})
    add_executable(${name} release/${release}/${program}.cpp)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests
                                             EXPORT_COMPILE_COMMANDS OFF)
    target_compile_options(${name} PRIVATE -O0)
    target_link_libraries(${name} PRIVATE Shunt::config)
    add_dependencies(test_programs ${name})
    add_test(NAME ${name} COMMAND ${name})
  endforeach()
endforeach()
set_tests_properties(test_release_0.1.0_example PROPERTIES
  PASS_REGULAR_EXPRESSION "^64 CPUs: large\n4 CPUs: small\n128 CPUs: left alone\n$")
set_tests_properties(test_release_0.1.0-2_example PROPERTIES PASS_REGULAR_EXPRESSION
  "^64 CPUs: large\n4 CPUs: small\n128 CPUs: left alone\n4 CPUs: now large \\(moved[^\n]*\n$")
