find_package(PkgConfig REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
set(SHUNT_TRACE_LIBRARIES PkgConfig::ZSTD)

# ISA-L inflates gzip about three times as fast as zlib, which stands in where it is missing.
pkg_check_modules(ISAL IMPORTED_TARGET libisal>=2.30)
if(ISAL_FOUND)
  set_property(TARGET PkgConfig::ISAL APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS SHUNT_HAVE_ISAL)
  list(APPEND SHUNT_TRACE_LIBRARIES PkgConfig::ISAL)
else()
  find_package(ZLIB REQUIRED)
  list(APPEND SHUNT_TRACE_LIBRARIES ZLIB::ZLIB)
endif()
