cmake_minimum_required(VERSION 3.13)
project(consumer C CXX)

find_package(lz4 1.9 CONFIG REQUIRED)
configure_file(consumer.c consumer.cpp COPYONLY)
add_compile_options(-Wall -Wextra -Werror)

foreach(library lz4 lz4_shared lz4_static)
  add_executable(c_${library} consumer.c)
  add_executable(cpp_${library} "${CMAKE_CURRENT_BINARY_DIR}/consumer.cpp")
  target_link_libraries(c_${library} PRIVATE LZ4::${library})
  target_link_libraries(cpp_${library} PRIVATE LZ4::${library})
endforeach()
