# The baselines run only in the emulator: no image is built from them.
if(NOT CMAKE_CROSSCOMPILING)
  magpie_library(baselines PUBLIC magpie_core)
endif()
