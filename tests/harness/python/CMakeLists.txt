if(MAGPIE_SANITIZE)
  return()
endif()

foreach(name firmware failures steering tables package tutorial)
  add_test(NAME Python.${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_tests_properties(Python.${name} PROPERTIES LABELS system TIMEOUT 600 ENVIRONMENT MAGPIE_BUILD=${CMAKE_BINARY_DIR})
endforeach()
