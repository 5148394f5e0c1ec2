# The tests of the Python and R packages, on this build's host. Neither language can load a library
# that was built with a sanitizer.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  add_test(NAME "packages: Python" WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
           COMMAND "${PROJECT_SOURCE_DIR}/scripts/python" test -m pytest --quiet)
  add_test(NAME "packages: R" COMMAND "${CMAKE_CURRENT_LIST_DIR}/r")
  set(environment "PLAIT_HOME=${PROJECT_BINARY_DIR}" "PLAIT_SOURCE=${PROJECT_SOURCE_DIR}"
                  "PLAIT_FIXTURE_PLUGINS=${fixture_plugins}")
  set_tests_properties("packages: Python" "packages: R" PROPERTIES ENVIRONMENT "${environment}"
                       TIMEOUT 900)
endif()
