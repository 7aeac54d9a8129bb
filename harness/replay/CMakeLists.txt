if(NOT TARGET magpie_chip)
  return()
endif()
magpie_library(replay PUBLIC magpie_chip magpie_board magpie_run PRIVATE fmt::fmt)
