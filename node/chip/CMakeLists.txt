find_package(OpenSSL REQUIRED)
magpie_library(chip PUBLIC magpie_stm32wl33 magpie_node PRIVATE fmt::fmt OpenSSL::Crypto)
set_target_properties(magpie_chip PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
# Or GCC splits the interpreter's one table of jumps into several, with tests between them.
target_compile_options(magpie_chip PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=jump-table-max-growth-ratio-for-speed=4000>)
