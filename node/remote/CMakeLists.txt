find_package(OpenSSL REQUIRED)
magpie_library(remote PUBLIC magpie_library PRIVATE magpie_c magpie_proto fmt::fmt OpenSSL::Crypto)
# One batch, so that gRPC's headers are compiled once.
set_target_properties(magpie_remote PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
