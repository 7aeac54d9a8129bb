find_package(PkgConfig REQUIRED)
pkg_check_modules(trace_formats REQUIRED IMPORTED_TARGET hdf5 liblzf libxxhash)
magpie_library(trace PUBLIC magpie_node magpie_text PRIVATE PkgConfig::trace_formats)
