# The scaler, and the pass that joins it to the codecs.
add_library(overpaint_job OBJECT
  native/core/buffer_pool.cc
  native/core/row_steps.cc
  native/job/pass.cc
  native/job/row_stages.cc
  native/scale/filter.cc
  native/scale/kernels.cc
  native/scale/pixel_scaler.cc
  native/scale/plane_scaler.cc
  native/scale/targets/scalar.cc)
add_codec_targets(overpaint_job native/scale/targets sse4 avx2 neon)

set(job_libraries overpaint_job overpaint_jpeg overpaint_png)
if(TARGET overpaint)
  target_link_libraries(overpaint PRIVATE ${job_libraries})
endif()

# scripts/fuzz.js builds these with Clang.
if(OVERPAINT_FUZZ)
  foreach(library ${job_libraries})
    target_compile_options(${library} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  add_library(fuzz_core OBJECT native/core/thread_pool.cc native/targets/scalar.cc
    native/targets/plain/scalar.cc)
  target_include_directories(fuzz_core PUBLIC native)
  foreach(name jpeg png_reader png_writer)
    add_executable(fuzz_${name} test/fuzz/${name}.cc)
    target_link_libraries(fuzz_${name} PRIVATE ${job_libraries} fuzz_core z -fsanitize=fuzzer)
  endforeach()
  # It has no seeds, and libFuzzer stops if its first, empty input covers nothing.
  target_compile_options(fuzz_png_writer PRIVATE -fsanitize=fuzzer-no-link)
endif()
