find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(YAML REQUIRED yaml-0.1)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

file(GLOB folders RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */*.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
list(REMOVE_ITEM folders cli)
add_library(shunt_harness STATIC)
shunt_add_folders(shunt_harness ${folders})
target_link_libraries(shunt_harness
  PUBLIC shunt_config fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE Boost::headers ${YAML_LINK_LIBRARIES} PkgConfig::ZSTD)
target_include_directories(shunt_harness SYSTEM PRIVATE ${YAML_INCLUDE_DIRS})

# ISA-L inflates gzip faster than zlib, which stands in where it is missing.
pkg_check_modules(ISAL IMPORTED_TARGET libisal>=2.30)
if(ISAL_FOUND)
  target_compile_definitions(shunt_harness PRIVATE SHUNT_HAVE_ISAL)
  target_link_libraries(shunt_harness PRIVATE PkgConfig::ISAL)
else()
  find_package(ZLIB REQUIRED)
  target_link_libraries(shunt_harness PRIVATE ZLIB::ZLIB)
endif()

# Each cli/NAME_command.cpp defines add_NAME_command(), which main() calls.
file(GLOB commands RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/cli CONFIGURE_DEPENDS cli/*_command.cpp)
list(TRANSFORM commands REPLACE "\\.cpp" "")
foreach(command IN LISTS commands)
  string(APPEND declarations "void add_${command}(Command&);\n")
  string(APPEND calls "shunt::cli::add_${command}(program);\n")
endforeach()
file(CONFIGURE OUTPUT main.cpp CONTENT "#include \"sim_harness/cli/command.hpp\"
namespace shunt::cli { ${declarations} }
int main(int argc, char** argv) {
  return shunt::cli::run_program(argc, argv, [](shunt::cli::Command& program) { ${calls} });
}")
add_executable(shunt ${CMAKE_CURRENT_BINARY_DIR}/main.cpp)
shunt_add_folders(shunt cli)
target_link_libraries(shunt PRIVATE shunt_harness CLI11::CLI11)
