# The JPEG codec. Like the core, it knows nothing of Node.
add_library(overpaint_jpeg OBJECT
  native/jpeg/block_rows.cc
  native/jpeg/options.cc
  native/jpeg/patch.cc
  native/jpeg/pixel_decoder.cc
  native/jpeg/pixel_encoder.cc
  native/jpeg/recoders.cc
  native/jpeg/sample_decoder.cc
  native/jpeg/scaled_planes.cc
  native/jpeg/scaling_decoder.cc
  native/jpeg/splice.cc
  native/jpeg/transcode.cc
  native/jpeg/turned_blocks.cc
  native/jpeg/entropy/file_writer.cc
  native/jpeg/entropy/huffman.cc
  native/jpeg/entropy/lane_reader.cc
  native/jpeg/entropy/pair_table.cc
  native/jpeg/entropy/progressive_writer.cc
  native/jpeg/entropy/scan_cursor.cc
  native/jpeg/entropy/scan_reader.cc
  native/jpeg/entropy/scan_writer.cc
  native/jpeg/entropy/scout.cc
  native/jpeg/entropy/sequential_writer.cc
  native/jpeg/entropy/skip_table.cc
  native/jpeg/entropy/tables.cc
  native/jpeg/entropy/walker.cc
  native/jpeg/pixels/canvas.cc
  native/jpeg/pixels/coverage.cc
  native/jpeg/pixels/painter.cc
  native/jpeg/pixels/turned_plan.cc
  native/jpeg/pixels/targets/scalar.cc
  native/jpeg/syntax/parse.cc
  native/jpeg/syntax/unstuff.cc
  native/jpeg/syntax/write_header.cc)
add_codec_targets(overpaint_jpeg native/jpeg/pixels/targets sse4 avx2 neon)
