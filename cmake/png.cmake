# The PNG writer's filters and deflate coder. Like the core, they know nothing of Node.
add_library(overpaint_png OBJECT
  native/png/band.cc
  native/png/band_coder.cc
  native/png/crc.cc
  native/png/kernels.cc
  native/png/deflate/block_code.cc
  native/png/deflate/blocks.cc
  native/png/deflate/huffman.cc
  native/png/deflate/matcher.cc
  native/png/deflate/symbols.cc
  native/png/targets/scalar.cc)
add_codec_targets(overpaint_png native/png/targets sse4 avx2 neon)

if(TARGET overpaint)
  target_sources(overpaint PRIVATE native/node/png_exports.cc)
  target_link_libraries(overpaint PRIVATE overpaint_png)
endif()

# scripts/fuzz.js builds this with Clang.
if(OVERPAINT_FUZZ)
  target_compile_options(overpaint_png PRIVATE -fsanitize=fuzzer-no-link)
  add_executable(fuzz_png test/formats/png/fuzz.cc)
  target_compile_options(fuzz_png PRIVATE -fsanitize=fuzzer-no-link)
  target_link_libraries(fuzz_png PRIVATE overpaint_png z -fsanitize=fuzzer)
endif()
