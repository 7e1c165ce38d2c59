cmake_minimum_required(VERSION 3.21)
project(membrane LANGUAGES C CXX)

# Unless Arbpkg_DIR says where the package is, ask the arbpkg on $PATH.
execute_process(COMMAND arbpkg cmake-dir OUTPUT_VARIABLE arbpkg_hint OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(Arbpkg 0.1 REQUIRED HINTS "${arbpkg_hint}")
find_package(arbor REQUIRED)

arbpkg_add_catalogue(mechanisms MANIFEST arbpkg.toml INSTALL_DESTINATION lib)
get_target_property(library mechanisms ARBPKG_LIBRARY)

# A simulation would link arbor::arbor. This program needs only the headers.
add_executable(describe describe.cpp)
target_compile_features(describe PRIVATE cxx_std_20)
target_link_libraries(describe PRIVATE arbor::arbor-public-headers ${CMAKE_DL_LIBS})
add_dependencies(describe mechanisms)

enable_testing()
add_test(NAME describe COMMAND describe "${library}")
