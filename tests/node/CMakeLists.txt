add_test(NAME node.archives COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/archives_test.py)
set_tests_properties(node.archives PROPERTIES LABELS system)
