magpie_library(cluster PUBLIC magpie_run PRIVATE magpie_proto fmt::fmt)
# One batch, so that gRPC's headers are compiled once.
set_target_properties(magpie_cluster PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
