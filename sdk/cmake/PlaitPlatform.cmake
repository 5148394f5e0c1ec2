# All that the build does differently from one system to another. The host's counterpart is
# framework/support/platform.cpp.
include_guard(GLOBAL)
include(CheckCXXSymbolExists)

# A conda environment's compiler goes with that environment's libraries, and not the system's.
if(DEFINED ENV{CONDA_PREFIX})
  string(FIND "${CMAKE_CXX_COMPILER}" "$ENV{CONDA_PREFIX}/" plait_place)
  if(plait_place EQUAL 0)
    list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
  endif()
endif()

# libstdc++ tells an exception's type by its name, but libc++ by the address of that name. So there
# every library and program exports the name of plait::InputError, and the loader picks one for all.
set(CMAKE_REQUIRED_QUIET ON)
check_cxx_symbol_exists(_LIBCPP_VERSION version PLAIT_HAS_LIBCXX)
unset(CMAKE_REQUIRED_QUIET)

function(plait_export_error_type interface)
  if(PLAIT_HAS_LIBCXX AND NOT APPLE)
    target_link_options(${interface} INTERFACE "LINKER:--export-dynamic-symbol=_ZTSN5plait10InputErrorE")
  endif()
endfunction()

function(plait_hide_symbols target)
  if(PLAIT_HAS_LIBCXX)
    target_compile_options(${target} PRIVATE -fvisibility-ms-compat)  # It hides all but types.
  else()
    set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden)
  endif()
endfunction()

# Makes a plugin export no more than it must, drop what it does not use, and lack no symbol.
function(plait_link_as_plugin target)
  if(APPLE)
    target_link_options(${target} PRIVATE "LINKER:-exported_symbol,_plait_plugin"
                        "LINKER:-exported_symbol,__ZTSN5plait10InputError*" "LINKER:-dead_strip")
  else()
    target_link_options(${target} PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/plugin.map"
                        "LINKER:--gc-sections" "LINKER:--no-undefined")
  endif()
endfunction()

# Gives the host's library the name libplait.so.1, by which Python and R load it on every system.
# It exports what the version script `map` names.
function(plait_link_as_host target map)
  if(APPLE)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME plait SUFFIX .so.1)
  else()
    set_target_properties(${target} PROPERTIES OUTPUT_NAME plait SOVERSION 1)
    target_link_options(${target} PRIVATE "LINKER:--version-script=${map}" "LINKER:--no-undefined")
  endif()
endfunction()
