# Defines arbpkg_add_catalogue() and Arbpkg_EXECUTABLE. Written by `arbpkg cmake-dir`.
if(CMAKE_VERSION VERSION_LESS 3.21)
  set(Arbpkg_FOUND FALSE)
  set(Arbpkg_NOT_FOUND_MESSAGE "arbpkg needs CMake 3.21 or later: `pip install cmake` gives one")
  return()
endif()

# The build tree gets its own scripts, which match arbpkg even after an upgrade.
file(READ "${CMAKE_CURRENT_LIST_DIR}/executable.txt" Arbpkg_EXECUTABLE)
execute_process(
  COMMAND "${Arbpkg_EXECUTABLE}" cmake-dir --out "${CMAKE_BINARY_DIR}/CMakeFiles/arbpkg"
  OUTPUT_QUIET RESULT_VARIABLE _arbpkg_failure)
if(_arbpkg_failure)
  set(Arbpkg_FOUND FALSE)
  string(CONCAT Arbpkg_NOT_FOUND_MESSAGE "cannot run ${Arbpkg_EXECUTABLE} (${_arbpkg_failure}): "
    "set Arbpkg_DIR to what `arbpkg cmake-dir` prints now")
  return()
endif()
include("${CMAKE_BINARY_DIR}/CMakeFiles/arbpkg/AddCatalogue.cmake")
