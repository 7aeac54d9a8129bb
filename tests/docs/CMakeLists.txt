if(MAGPIE_SANITIZE)
  return()
endif()

add_custom_target(images_for_the_tutorial ALL)
add_dependencies(images_for_the_tutorial firmware)
add_test(NAME Manual.pages COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/manual_test.py)
set_tests_properties(Manual.pages PROPERTIES LABELS system TIMEOUT 600 ENVIRONMENT MAGPIE=${CMAKE_BINARY_DIR}/bin/magpie)
