# For add_subdirectory and FetchContent: the targets lz4_static, lz4_shared and lz4, built by Cargo.
# To install the library, use `make install`.

cmake_minimum_required(VERSION 3.13...3.31)
project(LZ4 VERSION 1.10.0 LANGUAGES C)

get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
find_program(LZ4_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
find_program(LZ4_RUSTC rustc HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
set(LZ4_RUST_TARGET "" CACHE STRING "The Rust target triple, to cross-compile")
if(NOT LZ4_CARGO OR NOT LZ4_RUSTC)
  message(FATAL_ERROR "liblz4-rs needs cargo and rustc")
elseif(CMAKE_CROSSCOMPILING AND NOT LZ4_RUST_TARGET)
  message(FATAL_ERROR "Set LZ4_RUST_TARGET to the Rust target triple for ${CMAKE_SYSTEM_NAME}")
endif()

# Each library is there unless it is turned off. With both off, liblz4 builds the static one.
set(has_shared yes)
set(has_static yes)
if((DEFINED BUILD_SHARED_LIBS AND NOT BUILD_SHARED_LIBS) OR LZ4_RUST_TARGET MATCHES "^wasm")
  set(has_shared no)
elseif(DEFINED BUILD_STATIC_LIBS AND NOT BUILD_STATIC_LIBS)
  set(has_static no)
endif()

set(out "${CMAKE_CURRENT_BINARY_DIR}/lib")
set(archive "${out}/liblz4.a")
set(import_library "")
set(soname_folder "")
if(MSVC)
  set(archive "${out}/lz4_static.lib")
  set(shared lz4.dll)
  set(import_library "${out}/lz4.lib")
elseif(WIN32)
  set(shared liblz4.dll)
  set(import_library "${out}/liblz4.dll.a")
elseif(APPLE)
  set(shared liblz4.1.dylib)
  set(soname_folder @rpath/)
else()
  set(shared liblz4.so.1)
endif()
set(results "${archive}")
if(has_shared)
  list(APPEND results "${out}/${shared}" ${import_library})
endif()

set(settings "SOURCE=${root}" "CARGO=${LZ4_CARGO}" "RUSTC=${LZ4_RUSTC}" "CARGO_TARGET_DIR=${CMAKE_CURRENT_BINARY_DIR}/cargo"
             "RUST_TARGET=${LZ4_RUST_TARGET}" "BUILD_SHARED=${has_shared}")
if(LZ4_RUST_TARGET AND NOT MSVC)
  list(APPEND settings "LINKER=${CMAKE_C_COMPILER}")
endif()

set(driver "${CMAKE_CURRENT_BINARY_DIR}/driver")
if(CMAKE_HOST_WIN32)
  string(APPEND driver .exe)
endif()
file(GLOB driver_sources "${root}/build/driver/*.rs")
add_custom_command(OUTPUT "${driver}" DEPENDS ${driver_sources}
  COMMAND "${LZ4_RUSTC}" --edition 2024 "${root}/build/driver/main.rs" -o "${driver}" VERBATIM)
# It always runs: Cargo knows what is out of date.
add_custom_target(lz4_cargo ALL DEPENDS "${driver}" BYPRODUCTS ${results}
  COMMAND "${driver}" "${out}" ${settings} VERBATIM)

if(has_static)
  add_library(lz4_static STATIC IMPORTED GLOBAL)
  add_dependencies(lz4_static lz4_cargo)
  set_target_properties(lz4_static PROPERTIES
    IMPORTED_LOCATION "${archive}"
    IMPORTED_LINK_INTERFACE_LANGUAGES C
    INTERFACE_INCLUDE_DIRECTORIES "${root}/include")
  if(UNIX AND NOT ANDROID AND NOT LZ4_RUST_TARGET MATCHES "^wasm")
    set_target_properties(lz4_static PROPERTIES INTERFACE_LINK_LIBRARIES pthread)
  endif()
endif()

if(has_shared)
  add_library(lz4_shared SHARED IMPORTED GLOBAL)
  add_dependencies(lz4_shared lz4_cargo)
  set_target_properties(lz4_shared PROPERTIES
    IMPORTED_LOCATION "${out}/${shared}"
    IMPORTED_IMPLIB "${import_library}"
    IMPORTED_SONAME "${soname_folder}${shared}"
    INTERFACE_INCLUDE_DIRECTORIES "${root}/include")
endif()

add_library(lz4 INTERFACE)
if(has_shared AND (BUILD_SHARED_LIBS OR NOT has_static))
  target_link_libraries(lz4 INTERFACE lz4_shared)
else()
  target_link_libraries(lz4 INTERFACE lz4_static)
endif()

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  install(CODE "message(FATAL_ERROR \"liblz4-rs is installed with `make install`\")")
endif()
