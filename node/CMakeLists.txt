magpie_library(node PUBLIC magpie_core)
