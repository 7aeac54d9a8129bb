magpie_library(flashed PUBLIC magpie_chip PRIVATE fmt::fmt)
