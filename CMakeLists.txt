cmake_minimum_required(VERSION 3.25)
project(Plait VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "Bayesian inference for state-space models by particle MCMC")

include(CMakeDependentOption)
cmake_dependent_option(PLAIT_SDK_ONLY "As part of another project, give only the SDK" ON
                       "NOT PROJECT_IS_TOP_LEVEL" OFF)
option(PLAIT_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PLAIT_BENCHMARKS "Build the benchmarks" OFF)
option(PLAIT_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
  endif()
  # -O3 doubles the time of a build, and the hot loops are vector code already.
  string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  # Most of a file's time goes on its headers. So private names must differ within a unit.
  option(CMAKE_UNITY_BUILD "Compile neighbouring sources together" ON)
  find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    unset(CMAKE_CXX_COMPILER_LAUNCHER CACHE)
  endif()
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
# Designated initialisers leave fields out on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers $<$<BOOL:${PLAIT_WERROR}>:-Werror>)
# It warns of any function that takes a temporary and returns a reference.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  add_compile_options(-Wno-dangling-reference)
endif()

# The layout under the prefix is fixed, so that each part finds the others wherever it is moved.
set(CMAKE_INSTALL_BINDIR bin)
set(PLAIT_PLUGIN_DESTINATION lib/plait/plugins)

# Any further argument names folders, with bars between them, that are compiled as one.
function(plait_unify_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    foreach(folders IN LISTS ARGN)
      if(group MATCHES "^(${folders})$")
        string(REGEX REPLACE "[|].*" "" group "${folders}")
      endif()
    endforeach()
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()

add_subdirectory(sdk)
if(PLAIT_SDK_ONLY)
  return()
endif()
add_subdirectory(framework)
add_subdirectory(plugins)
include(scripts/packaging/package.cmake)
if(PLAIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
