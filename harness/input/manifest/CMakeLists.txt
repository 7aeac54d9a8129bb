magpie_library(manifest PUBLIC magpie_node magpie_text PRIVATE magpie_trace)
