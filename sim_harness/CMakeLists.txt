find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
# No version is named, because Eigen 5 refuses a request for 3.3, although it serves.
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(YAML REQUIRED yaml-0.1)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

add_library(shunt_harness STATIC)
shunt_folders_with_code(folders)
list(REMOVE_ITEM folders cli)
shunt_add_folders(shunt_harness ${folders})
shunt_precompile_for_demo(shunt_harness)
target_link_libraries(shunt_harness
  PUBLIC shunt_status fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE Boost::headers Eigen3::Eigen ${YAML_LINK_LIBRARIES} PkgConfig::ZSTD)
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

add_executable(shunt)
shunt_add_folders(shunt cli)
target_link_libraries(shunt PRIVATE shunt_harness CLI11::CLI11)

option(SHUNT_STATIC_RUNTIME "Link the C++ runtime into the command" OFF)
if(SHUNT_STATIC_RUNTIME OR SHUNT_SINGLE_FILE)
  target_link_options(shunt PRIVATE -static-libstdc++ -static-libgcc LINKER:--as-needed)
endif()
