find_library(ELF_LIBRARY elf REQUIRED)
find_package(OpenSSL REQUIRED)
magpie_library(library PUBLIC magpie_node PRIVATE magpie_c fmt::fmt OpenSSL::Crypto ${ELF_LIBRARY} ${CMAKE_DL_LIBS})
# The adapter calls what this port defines.
target_link_libraries(magpie_c INTERFACE magpie_library)
