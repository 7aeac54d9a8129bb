if(MAGPIE_SANITIZE)
  return()
endif()

file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
foreach(script IN LISTS scripts)
  get_filename_component(topic ${script} NAME_WE)
  add_test(NAME Collect.${topic} COMMAND /usr/bin/python3 -B ${script})
  set_tests_properties(Collect.${topic} PROPERTIES LABELS system TIMEOUT 600
                                                   ENVIRONMENT MAGPIE=${CMAKE_BINARY_DIR}/bin/magpie)
endforeach()
