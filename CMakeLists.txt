cmake_minimum_required(VERSION 3.18)
project(overpaint CXX)

set(OVERPAINT_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(MSVC)
  add_compile_options(/W3 /EHsc /utf-8 /fp:precise)
  add_compile_definitions(NOMINMAX)
else()
  # An unasked fused multiply-add rounds once where other machines round twice, and so changes bytes.
  add_compile_options(-std=c++20 -Wall -Wextra -ffp-contract=off -fno-math-errno)
  # Not CXXFLAGS, which cmake-js overrides.
  if(DEFINED ENV{OVERPAINT_WERROR})
    add_compile_options(-Werror)
  endif()
endif()
# zig keeps a frame pointer unless it is told not to, and the Huffman loops need every x86 register.
if(ZIG_TARGET MATCHES "^x86_64")
  add_compile_options(-fomit-frame-pointer)
endif()
if(OVERPAINT_SANITIZE)
  add_compile_options(-fsanitize=${OVERPAINT_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=${OVERPAINT_SANITIZE})
endif()

# The core: kernels, traversal and threads. It knows nothing of Node.
add_library(overpaint_core OBJECT
  native/core/bands.cc
  native/core/staging.cc
  native/core/thread_pool.cc
  native/targets/targets.cc
  native/targets/scalar.cc
  native/targets/plain/scalar.cc)
target_include_directories(overpaint_core PUBLIC native)
if(UNIX AND NOT APPLE)
  target_link_libraries(overpaint_core PUBLIC -pthread)
endif()

# Unrolled, the portable kernels are 200 KB larger and on the whole no faster.
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang" AND NOT MSVC)
  set_source_files_properties(native/targets/scalar.cc native/targets/plain/scalar.cc
    PROPERTIES COMPILE_OPTIONS -fno-unroll-loops)
endif()
# Windows has the largest prebuild, and next to no processors without SSE4.1.
if(ZIG AND WIN32)
  set_property(SOURCE native/targets/scalar.cc native/targets/plain/scalar.cc
    APPEND PROPERTY COMPILE_OPTIONS -Os)
endif()

function(add_target name)
  set(files native/targets/${name}.cc native/targets/plain/${name}.cc)
  target_sources(overpaint_core PRIVATE ${files})
  set_source_files_properties(${files} PROPERTIES COMPILE_OPTIONS "${ARGN}")
endfunction()

set(processor "${CMAKE_SYSTEM_PROCESSOR}")
if(APPLE AND CMAKE_OSX_ARCHITECTURES)
  set(processor "${CMAKE_OSX_ARCHITECTURES}")
endif()
if(processor MATCHES "^(x86_64|AMD64|amd64)$")
  target_compile_definitions(overpaint_core PRIVATE OVERPAINT_X86)
  if(MSVC)
    add_target(sse4)
    add_target(avx2 /arch:AVX2)
    add_target(avx512 /arch:AVX512)
  else()
    add_target(sse4 -msse4.1)
    # Left alone, GCC 12 rebuilds vector constants from integer registers inside the loops.
    set(tuning $<$<CXX_COMPILER_ID:GNU>:-mtune-ctrl=^inter_unit_moves_to_vec>)
    add_target(avx2 -mavx2 -mfma ${tuning})
    # zig turns off every feature that is not named, and LLVM counts 512-bit registers as one.
    add_target(avx512 -mfma -mavx512f -mavx512bw -mavx512dq -mavx512vl ${tuning}
      $<$<BOOL:${ZIG}>:-mevex512>)
  endif()
elseif(processor MATCHES "^(aarch64|arm64|ARM64)$")
  target_compile_definitions(overpaint_core PRIVATE OVERPAINT_ARM64)
  add_target(neon)
endif()

# The addon, when cmake-js supplies Node's headers.
if(CMAKE_JS_VERSION)
  add_library(overpaint SHARED
    native/node/addon.cc
    native/node/arguments.cc
    native/node/async_run.cc
    native/node/executor.cc
    native/node/file_exports.cc
    native/node/held.cc
    native/node/memory_exports.cc
    native/node/pass_exports.cc
    native/node/plan_reader.cc
    native/node/png_exports.cc
    native/node/profile_exports.cc
    native/node/work.cc)
  target_include_directories(overpaint SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_compile_definitions(overpaint PRIVATE
    NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS
    # Electron forbids buffers over memory of our own, so using one must not compile.
    NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED)
  target_link_libraries(overpaint PRIVATE overpaint_core)
  set_target_properties(overpaint PROPERTIES PREFIX "" SUFFIX ".node" NO_SONAME ON)
  include(cmake/link-addon.cmake)
  link_addon(overpaint)
endif()

# Gives a codec its file in `folder` for each named instruction set that the core has, with the
# core's flags.
function(add_codec_targets codec folder)
  target_include_directories(${codec} PUBLIC native)
  target_compile_definitions(${codec} PRIVATE $<TARGET_PROPERTY:overpaint_core,COMPILE_DEFINITIONS>)
  get_target_property(core_sources overpaint_core SOURCES)
  foreach(name ${ARGN})
    if(native/targets/${name}.cc IN_LIST core_sources)
      target_sources(${codec} PRIVATE ${folder}/${name}.cc)
      get_source_file_property(options native/targets/${name}.cc COMPILE_OPTIONS)
      if(options)
        set_source_files_properties(${folder}/${name}.cc PROPERTIES COMPILE_OPTIONS "${options}")
      endif()
    endif()
  endforeach()
endfunction()

include(cmake/jpeg.cmake)
include(cmake/png.cmake)
include(cmake/job.cmake)
