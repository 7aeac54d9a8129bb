# What `cmake --install` installs, and `cpack` packs.
include(GNUInstallDirs)

install(TARGETS magpie)
install(DIRECTORY examples campaigns parts DESTINATION ${CMAKE_INSTALL_DATADIR}/magpie)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/dashboards DESTINATION ${CMAKE_INSTALL_DATADIR}/magpie
        USE_SOURCE_PERMISSIONS FILES_MATCHING PATTERN *.sh PATTERN *.json PATTERN *.yaml PATTERN generator EXCLUDE)
# The images of the target `firmware`, at the same place in the build tree and the package.
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/share/magpie)
file(CREATE_LINK ../../firmware ${CMAKE_BINARY_DIR}/share/magpie/firmware SYMBOLIC)
foreach(image reporter.hex reporter.elf sink.hex sink.elf)
  install(FILES ${CMAKE_BINARY_DIR}/firmware/magpie-${image} DESTINATION ${CMAKE_INSTALL_DATADIR}/magpie/firmware OPTIONAL)
endforeach()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC OPTIONAL)

# The notices of the libraries that are compiled into the program.
foreach(package libboost1.74-dev libcli11-dev nlohmann-json3-dev libjs-chart.js libnewlib-dev)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR}/third-party
          RENAME ${package} OPTIONAL)
endforeach()

set(completion ${CMAKE_CURRENT_BINARY_DIR}/completion.bash)
install(CODE "execute_process(COMMAND \"$<TARGET_FILE:magpie>\" completion OUTPUT_FILE \"${completion}\"
                              COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME magpie)

set(manual ${CMAKE_CURRENT_BINARY_DIR}/magpie.1.gz)
install(CODE "execute_process(COMMAND \"$<TARGET_FILE:magpie>\" manual COMMAND gzip -9n OUTPUT_FILE \"${manual}\"
                              COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DIRECTORY ${CMAKE_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The Magpie project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "emulator for networks of battery-free devices")
set(CPACK_PACKAGE_DESCRIPTION
    "Runs the firmware of energy-harvesting devices through brownouts, drifting
clocks and colliding radios, on one computer or a cluster, with the same
result every time.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# For `magpie new`, `magpie debug` and `make board`.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc, libc6-dev, make")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gdb, python3-grpcio, python3-pandas, python3-protobuf")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, gcc-arm-none-eabi, libnewlib-dev, libstdc++-arm-none-eabi-dev, python3-matplotlib")
include(CPack)
