magpie_library(protocols PUBLIC magpie_outcome PRIVATE magpie_magpie magpie_sink magpie_baselines magpie_board magpie_remote)
set_target_properties(magpie_protocols PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
# Nothing refers to a registration, so the linker would leave it in the archive.
target_link_libraries(magpie_protocols INTERFACE $<TARGET_OBJECTS:magpie_protocols>)
