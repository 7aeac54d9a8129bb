find_library(XXHASH_LIBRARY xxhash REQUIRED)
magpie_library(cluster PUBLIC magpie_run PRIVATE magpie_proto fmt::fmt ${XXHASH_LIBRARY})
# One batch, so that gRPC's headers are compiled once.
set_target_properties(magpie_cluster PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
