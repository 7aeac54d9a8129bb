if(MAGPIE_SANITIZE)
  return()
endif()

foreach(name variables timing blocking values settings mixed debugging trust examples tutorial radio)
  add_test(NAME OwnFirmware.${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_tests_properties(OwnFirmware.${name} PROPERTIES LABELS system TIMEOUT 600
                                                      ENVIRONMENT MAGPIE_BUILD=${CMAKE_BINARY_DIR})
endforeach()
