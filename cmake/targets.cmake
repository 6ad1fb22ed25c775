# What all of Shunt's targets have in common.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_compile_options(
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wold-style-cast
  -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2
  # Designated initialisers leave fields at their defaults on purpose.
  -Wno-missing-field-initializers
  # Fused multiply-adds would make a replay's result depend on the processor.
  -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 reports overlaps that cannot happen inside std::string (GCC bug 105329).
  add_compile_options(-Wno-restrict)
  # When it optimises, it also takes nested designated initialisers for uninitialised.
  add_compile_options($<$<CONFIG:Release,RelWithDebInfo,Demo>:-Wno-maybe-uninitialized>)
endif()
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  add_compile_options(-Wthread-safety)
endif()
if(SHUNT_WERROR)
  add_compile_options(-Werror)
endif()
if(SHUNT_SANITIZE)
  add_compile_options(-fsanitize=${SHUNT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${SHUNT_SANITIZE})
endif()
if(SHUNT_SINGLE_FILE)
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
  # Distributions ship no static {fmt}.
  add_compile_definitions(FMT_HEADER_ONLY)
endif()
if(SHUNT_BUILD_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Adds every .cpp file in the given folders to a target. A unity build compiles each folder as one
# unit, so names in unnamed namespaces must be unique within a folder.
function(shunt_add_folders target)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    target_sources(${target} PRIVATE ${sources})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  # Internal headers are included by their path from the top of the source tree.
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE SHUNT_VERSION="${PROJECT_VERSION}")
endfunction()

# The demo is a new user's first build, so it parses the common headers once for a whole target.
# Other builds do not, so that they notice a missing #include.
function(shunt_precompile_for_demo target)
  if(CMAKE_BUILD_TYPE STREQUAL "Demo")
    target_precompile_headers(${target} PRIVATE
      <algorithm> <array> <chrono> <cmath> <deque> <filesystem> <functional> <map> <memory> <mutex>
      <numeric> <optional> <set> <span> <string> <unordered_map> <unordered_set> <variant> <vector>
      <fmt/core.h>)
  endif()
endfunction()

# The folders below the current one that hold .cpp files.
function(shunt_folders_with_code result)
  file(GLOB_RECURSE folders RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cpp)
  list(TRANSFORM folders REPLACE "/[^/]*$" "")
  list(REMOVE_DUPLICATES folders)
  set(${result} ${folders} PARENT_SCOPE)
endfunction()
