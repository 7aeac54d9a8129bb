find_package(nlohmann_json REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)
# Nothing refers to a protocol's registration, so the linker must be told to keep it.
magpie_library(run PUBLIC magpie_faults "$<LINK_LIBRARY:WHOLE_ARCHIVE,magpie_protocols>"
               PRIVATE fmt::fmt nlohmann_json::nlohmann_json ${XXHASH_LIBRARY})
