find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
set(SHUNT_TRACE_LIBRARIES ZLIB::ZLIB PkgConfig::ZSTD)
