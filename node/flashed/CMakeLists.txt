magpie_library(flashed PUBLIC magpie_chip magpie_actors PRIVATE fmt::fmt)
