find_package(PkgConfig REQUIRED)
pkg_check_modules(trace_formats REQUIRED IMPORTED_TARGET hdf5 liblzf libzip zlib)
magpie_test(trace LINK magpie_trace PkgConfig::trace_formats)
