cmake_minimum_required(VERSION 3.21)
project("{{.Name}}" LANGUAGES C)

# Unless Arbpkg_DIR says where the package is, ask the arbpkg on $PATH.
execute_process(COMMAND arbpkg cmake-dir OUTPUT_VARIABLE arbpkg_hint OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(Arbpkg REQUIRED HINTS "${arbpkg_hint}")

# Built with this project's C compiler and flags, and again whenever a source changes.
# After a find_package(arbor) it is built for that Arbor, and otherwise for the one that Python has.
arbpkg_add_catalogue(catalogue MANIFEST arbpkg.toml INSTALL_DESTINATION lib)
