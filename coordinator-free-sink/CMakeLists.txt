magpie_library(sink PUBLIC magpie_core magpie_building)
target_compile_options(magpie_sink PRIVATE -fno-exceptions)
