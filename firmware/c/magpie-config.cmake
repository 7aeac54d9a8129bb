# find_package(Magpie) gives Magpie::firmware, for a MODULE or SHARED library written against magpie.h.
get_filename_component(Magpie_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
if(NOT TARGET Magpie::firmware)
  add_library(Magpie::firmware INTERFACE IMPORTED)
  set_target_properties(Magpie::firmware PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${Magpie_PREFIX}/include"
                                                    INTERFACE_COMPILE_OPTIONS -ffp-contract=off)
endif()
