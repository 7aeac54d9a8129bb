find_package(OpenSSL REQUIRED)
magpie_library(chip PUBLIC magpie_stm32wl33 magpie_node PRIVATE fmt::fmt OpenSSL::Crypto)
set_target_properties(magpie_chip PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
