magpie_library(linked PUBLIC magpie_actors)
