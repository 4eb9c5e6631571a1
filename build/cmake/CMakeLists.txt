# For add_subdirectory and FetchContent: the targets lz4_static, lz4_shared and lz4, built by Cargo.
# To install the library, use `make install`.

cmake_minimum_required(VERSION 3.13...3.31)

if(NOT DEFINED LZ4_INTERFACE)
  set(LZ4_INTERFACE 1.10 CACHE STRING "The release of liblz4 to stand in for: 1.10 or 1.11")
endif()
if(LZ4_INTERFACE STREQUAL "1.10" OR LZ4_INTERFACE STREQUAL "")
  set(LZ4_INTERFACE 1.10)
  set(LZ4_VERSION_STRING 1.10.0)
elseif(LZ4_INTERFACE STREQUAL "1.11")
  set(LZ4_VERSION_STRING 1.11.1)
else()
  message(FATAL_ERROR "LZ4_INTERFACE is ${LZ4_INTERFACE}, and must be 1.10 or 1.11")
endif()
project(LZ4 VERSION ${LZ4_VERSION_STRING} LANGUAGES C)

include("${CMAKE_CURRENT_LIST_DIR}/options.cmake")

get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
find_program(LZ4_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
find_program(LZ4_RUSTC rustc HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
set(LZ4_RUST_TARGET "" CACHE STRING "The Rust target triple, to cross-compile")
if(NOT LZ4_CARGO OR NOT LZ4_RUSTC)
  message(FATAL_ERROR "liblz4-rs needs cargo and rustc")
elseif(CMAKE_CROSSCOMPILING AND NOT LZ4_RUST_TARGET)
  message(FATAL_ERROR "Set LZ4_RUST_TARGET to the Rust target triple for ${CMAKE_SYSTEM_NAME}")
endif()

set(has_shared yes)
if((DEFINED BUILD_SHARED_LIBS AND NOT BUILD_SHARED_LIBS) OR LZ4_RUST_TARGET MATCHES "^wasm")
  set(has_shared no)
endif()

set(out "${CMAKE_CURRENT_BINARY_DIR}/lib")
set(archive "${out}/liblz4.a")
set(import_library "")
if(MSVC)
  set(archive "${out}/lz4_static.lib")
  set(shared lz4.dll)
  set(import_library "${out}/lz4.lib")
elseif(WIN32)
  set(shared liblz4.dll)
  set(import_library "${out}/liblz4.dll.a")
elseif(APPLE)
  set(shared liblz4.1.dylib)
else()
  set(shared liblz4.so.1)
endif()
set(results "${archive}")
if(has_shared)
  list(APPEND results "${out}/${shared}" ${import_library})
endif()

set(settings "SOURCE=${root}" "CARGO=${LZ4_CARGO}" "RUSTC=${LZ4_RUSTC}" "CARGO_TARGET_DIR=${CMAKE_CURRENT_BINARY_DIR}/cargo"
             "RUST_TARGET=${LZ4_RUST_TARGET}" "BUILD_SHARED=${has_shared}" "LZ4_INTERFACE=${LZ4_INTERFACE}")
if(LZ4_RUST_TARGET AND NOT MSVC)
  list(APPEND settings "LINKER=${CMAKE_C_COMPILER}")
endif()

set(header_folder "${root}/include")
if(LZ4_INTERFACE STREQUAL "1.11")
  file(GLOB headers RELATIVE "${header_folder}" "${header_folder}/*.h")
  set(header_folder "${CMAKE_CURRENT_BINARY_DIR}/include")
  list(TRANSFORM headers PREPEND "${header_folder}/")
  list(APPEND results ${headers})
  list(APPEND settings "HEADER_FOLDER=${header_folder}")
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

# A parent cannot give options to an imported target, or install it. So CMake builds an empty
# library, again whenever Cargo's has changed, and that one is copied over it.
function(lz4_add_library target type result)
  set(source "${CMAKE_CURRENT_BINARY_DIR}/${target}.c")
  add_custom_command(OUTPUT "${source}" DEPENDS lz4_cargo "${result}"
    COMMAND "${CMAKE_COMMAND}" -E copy "${root}/build/cmake/placeholder.c" "${source}" VERBATIM)
  add_library(${target} ${type} "${source}")
  add_dependencies(${target} lz4_cargo)
  add_custom_command(TARGET ${target} POST_BUILD
    COMMAND "${CMAKE_COMMAND}" -E copy "${result}" "$<TARGET_FILE:${target}>" VERBATIM)
  target_include_directories(${target} INTERFACE "$<BUILD_INTERFACE:${header_folder}>")
  set_target_properties(${target} PROPERTIES OUTPUT_NAME lz4)
endfunction()

lz4_add_library(lz4_static STATIC "${archive}")
if(MSVC)
  set_target_properties(lz4_static PROPERTIES OUTPUT_NAME lz4_static)
elseif(UNIX AND NOT ANDROID AND NOT LZ4_RUST_TARGET MATCHES "^wasm")
  target_link_libraries(lz4_static INTERFACE pthread)
endif()

if(has_shared)
  lz4_add_library(lz4_shared SHARED "${out}/${shared}")
  # The file has no run path for `install` to change, and has to keep the name that is written in it.
  # With a VERSION as well, IMPORTED_RUNTIME_ARTIFACTS would install only links.
  set_target_properties(lz4_shared PROPERTIES BUILD_WITH_INSTALL_RPATH ON SOVERSION 1 DLL_NAME_WITH_SOVERSION OFF)
  foreach(type IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
    string(TOUPPER "${type}" type)
    set_property(TARGET lz4_shared PROPERTY ${type}_POSTFIX)
  endforeach()
  if(import_library)
    add_custom_command(TARGET lz4_shared POST_BUILD
      COMMAND "${CMAKE_COMMAND}" -E copy "${import_library}" "$<TARGET_LINKER_FILE:lz4_shared>" VERBATIM)
  endif()
endif()

add_library(lz4 INTERFACE)
if(has_shared AND BUILD_SHARED_LIBS)
  target_link_libraries(lz4 INTERFACE lz4_shared)
else()
  target_link_libraries(lz4 INTERFACE lz4_static)
endif()

# By its end, the parent has also given the targets their options.
if(CMAKE_VERSION VERSION_LESS 3.19)
  lz4_warn_of_memory_sanitizer()
else()
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL lz4_warn_of_memory_sanitizer)
endif()

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  install(CODE "message(FATAL_ERROR \"liblz4-rs is installed with `make install`\")")
endif()
