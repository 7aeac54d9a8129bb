magpie_library(flashed PUBLIC magpie_chip magpie_shard PRIVATE fmt::fmt)
