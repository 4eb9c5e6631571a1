# What a parent that was written for liblz4 may ask of us.

# Its options for threads, tuning and installing change nothing here. Reading one keeps CMake from calling it unused.
foreach(option IN ITEMS LZ4_BUILD_MULTITHREAD LZ4_SHARED_MULTITHREAD LZ4_STATIC_MULTITHREAD LZ4_JCC_ERRATUM LZ4_DEBUG_LEVEL
                        LZ4_POSITION_INDEPENDENT_LIB LZ4_BUNDLED_MODE BUILD_STATIC_LIBS)
  set(unused "${${option}}")
endforeach()

foreach(option IN ITEMS LZ4_BUILD_CLI LZ4_BUILD_LEGACY_LZ4C)
  if(${option})
    message(WARNING "${option} is on, but liblz4-rs has no programs")
  endif()
endforeach()

function(lz4_warn_of_memory_sanitizer)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  get_directory_property(flags COMPILE_OPTIONS)
  list(APPEND flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${type}} ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}})
  foreach(target IN ITEMS lz4_static lz4_shared)
    if(TARGET ${target})
      get_target_property(options ${target} COMPILE_OPTIONS)
      list(APPEND flags ${options})
    endif()
  endforeach()
  if(flags MATCHES "-fsanitize=[a-z,-]*memory" AND NOT "$ENV{RUSTFLAGS}" MATCHES "sanitizer=memory")
    message(WARNING "C flags do not instrument liblz4-rs, so MemorySanitizer will make false reports: see its docs/installing.md")
  endif()
endfunction()
