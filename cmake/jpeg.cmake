# The JPEG codec. Like the core, it knows nothing of Node.
add_library(overpaint_jpeg OBJECT
  native/jpeg/block_rows.cc
  native/jpeg/decode.cc
  native/jpeg/encode.cc
  native/jpeg/encoder.cc
  native/jpeg/patch.cc
  native/jpeg/pixel_rows.cc
  native/jpeg/recode.cc
  native/jpeg/splice.cc
  native/jpeg/transcode.cc
  native/jpeg/entropy/file_writer.cc
  native/jpeg/entropy/huffman.cc
  native/jpeg/entropy/pair_table.cc
  native/jpeg/entropy/scan_cursor.cc
  native/jpeg/entropy/scan_reader.cc
  native/jpeg/entropy/scan_writer.cc
  native/jpeg/entropy/scout.cc
  native/jpeg/entropy/skip_table.cc
  native/jpeg/entropy/tables.cc
  native/jpeg/entropy/walker.cc
  native/jpeg/pixels/canvas.cc
  native/jpeg/pixels/coverage.cc
  native/jpeg/pixels/painter.cc
  native/jpeg/pixels/row_steps.cc
  native/jpeg/pixels/turned_plan.cc
  native/jpeg/pixels/targets/scalar.cc
  native/jpeg/syntax/parse.cc
  native/jpeg/syntax/unstuff.cc
  native/jpeg/syntax/write_header.cc)
add_codec_targets(overpaint_jpeg native/jpeg/pixels/targets sse4 avx2 neon)

if(TARGET overpaint)
  target_sources(overpaint PRIVATE native/node/jpeg_exports.cc)
  target_link_libraries(overpaint PRIVATE overpaint_jpeg)
endif()

# scripts/fuzz.js builds this with Clang.
if(OVERPAINT_FUZZ)
  target_compile_options(overpaint_jpeg PRIVATE -fsanitize=fuzzer-no-link)
  add_executable(fuzz_jpeg native/jpeg/fuzz/fuzzer.cc native/targets/scalar.cc
    native/targets/plain/scalar.cc)
  target_link_libraries(fuzz_jpeg PRIVATE overpaint_jpeg -fsanitize=fuzzer)
endif()
