magpie_library(protocols PUBLIC magpie_checker PRIVATE magpie_sink magpie_baselines magpie_board)
# Nothing refers to a registration, so the linker keeps it only if it shares the registry's object file.
set_target_properties(magpie_protocols PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
