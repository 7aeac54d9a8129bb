magpie_library(shard PUBLIC magpie_actors PRIVATE magpie_linked Threads::Threads)
