# The PNG codec. Like the core, it knows nothing of Node.
add_library(overpaint_png OBJECT
  native/png/band.cc
  native/png/band_coder.cc
  native/png/crc.cc
  native/png/deflater.cc
  native/png/inflater.cc
  native/png/kernels.cc
  native/png/pixel_encoder.cc
  native/png/reader.cc
  native/png/deflate/block_code.cc
  native/png/deflate/blocks.cc
  native/png/deflate/huffman.cc
  native/png/deflate/matcher.cc
  native/png/deflate/symbols.cc
  native/png/targets/scalar.cc)
add_codec_targets(overpaint_png native/png/targets sse4 avx2 neon)
target_link_libraries(overpaint_png PUBLIC ${CMAKE_DL_LIBS})
