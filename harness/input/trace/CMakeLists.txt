find_package(PkgConfig REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(trace_formats REQUIRED IMPORTED_TARGET expat hdf5 liblzf libxxhash libzip zlib)
magpie_library(trace PUBLIC magpie_node magpie_text PRIVATE PkgConfig::trace_formats nlohmann_json::nlohmann_json)
