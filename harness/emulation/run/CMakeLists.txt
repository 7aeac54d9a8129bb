find_library(XXHASH_LIBRARY xxhash REQUIRED)
magpie_library(run PUBLIC magpie_faults magpie_protocols magpie_shard PRIVATE fmt::fmt ${XXHASH_LIBRARY})
# A program that links magpie_run gets the result files too. The engine itself cannot include them.
target_link_libraries(magpie_run INTERFACE magpie_results)
