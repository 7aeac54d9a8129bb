magpie_library(models PUBLIC magpie_node)
