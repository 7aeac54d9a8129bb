magpie_library(medium PUBLIC magpie_node magpie_manifest)
