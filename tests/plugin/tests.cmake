if(NOT TARGET shunt_plugin_logic)
  return()
endif()
shunt_add_tests(plugin shunt_plugin_logic)
set_target_properties(test_plugin PROPERTIES UNITY_BUILD ON)
if(SHUNT_SANITIZE)
  return()
endif()

# In a build without another sanitizer, test_plugin runs under ThreadSanitizer. Only the folders
# whose data threads share are compiled again; their objects take precedence over the libraries'.
find_package(Boost 1.74 REQUIRED)
add_library(shunt_shared_by_threads OBJECT)
shunt_add_folders(shunt_shared_by_threads
  ../plugin/callbacks ../plugin/observer ../plugin/translation ../policy_core/eligibility
  ../policy_core/learning ../policy_core/policies ../policy_core/routing)
set_target_properties(shunt_shared_by_threads PROPERTIES UNITY_BUILD ON EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(shunt_shared_by_threads PUBLIC -O0 -fsanitize=thread)
target_link_options(shunt_shared_by_threads PUBLIC -fsanitize=thread)
target_link_libraries(shunt_shared_by_threads
  PRIVATE shunt_plugin_logic Boost::headers nlohmann_json::nlohmann_json)
target_link_libraries(test_plugin PRIVATE shunt_shared_by_threads)
