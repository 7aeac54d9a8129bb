magpie_library(capture PUBLIC magpie_run PRIVATE magpie_building magpie_results fmt::fmt)
magpie_embed(magpie_capture ${CMAKE_CURRENT_SOURCE_DIR}/magpie.lua)
