# The build tree gets a link in the package's layout, where the program looks for it.
set(packages lib/python3/dist-packages)
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/${packages})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/magpie ${CMAKE_BINARY_DIR}/${packages}/magpie SYMBOLIC)

file(GLOB modules CONFIGURE_DEPENDS magpie/*.py)
install(FILES ${modules} magpie/py.typed DESTINATION ${packages}/magpie)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto DESTINATION ${packages}/magpie FILES_MATCHING PATTERN *.proto)
install(DIRECTORY examples/ DESTINATION share/magpie/python PATTERN __pycache__ EXCLUDE)
