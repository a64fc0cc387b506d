// The pixel kernels, and the memory that they work in. They include this with their own
// instruction-set flags, so it defines no function.
#pragma once

#include <cstddef>

#include "jpeg/block.h"
#include "jpeg/pixels/color_transform.h"

namespace overpaint {
struct Target;
}

namespace overpaint::jpeg {

// A run of MCUs is at most this large, in pixels. Its canvas stays in the second-level cache.
constexpr int kCanvasWidth = 256, kCanvasHeight = 32;

using SampleRow = float[kCanvasWidth];
using PixelRow = uint32_t[kCanvasWidth];

// A component's quantisers as the transforms take them, for each place in a block.
struct alignas(32) Scales {
  float steps[64], inverse[64], forward[64];
};

Scales scalesOf(const uint16_t* zigzagQuantisers);

struct Plane {
  int shrinkX, shrinkY;  // Pixels to a sample.
  Scales scales;
  Block* blocks[kCanvasHeight / 8];
  // Unrounded and unclamped, about zero.
  alignas(64) SampleRow samples[kCanvasHeight];
  alignas(64) SampleRow changes[kCanvasHeight];
};

struct Canvas {
  ColorModel model;
  int width, height;
  Plane planes[3];
  // RGBA, as decoded and as drawn on.
  alignas(64) PixelRow before[kCanvasHeight];
  alignas(64) PixelRow after[kCanvasHeight];
};

// Rows of bytes. Kernels work in whole vectors, so each row has kRowSlack more after its last.
struct ByteRows {
  uint8_t* data;
  size_t stride;
};

struct PixelKernels {
  // Fills `samples`, `before` and `after` from the blocks.
  void (*decode)(Canvas& canvas);
  // Adds to the blocks whatever differs between `before` and `after`.
  void (*encodeChanges)(Canvas& canvas);
  // Fills the blocks of a grey or YCbCr canvas, whose chroma is at least half size, from RGBA.
  void (*encode)(Canvas& canvas, ByteRows pixels);
  // Copies blocks with other quantisers, in place if need be.
  void (*requantise)(const Block* from, Block* to, int count, const Scales& old, const Scales& now);
  // Decodes a row of blocks to the very samples that libjpeg gives.
  void (*blocksToBytes)(const Block* blocks, int count, const Scales& scales, ByteRows samples);
  // Gives 3/4 of the nearer row and 1/4 of the farther, and likewise across if `twice`. That reads
  // one sample before and after each row. Even and odd results add their bias, in sixteenths.
  void (*upsample)(const uint8_t* nearer, const uint8_t* farther, int count, bool twice,
                   int evenBias, int oddBias, uint8_t* samples);
  // From three rows of samples to RGBA.
  void (*bytesToPixels)(const uint8_t* const* samples, int count, bool isRgb, uint8_t* pixels);
  // Decodes a row of blocks to side × side samples each, where the side is 2, 4 or 8. It may read
  // and decode up to 7 blocks more.
  void (*blocksToFloats)(const Block* blocks, int count, const Scales& scales, int side,
                         float* samples, size_t stride);
  void (*floatsToBlocks)(const float* samples, size_t stride, int count, const Scales& scales,
                         Block* blocks);
  void (*floatsToPixels)(const float* const* samples, int count, bool isRgb, uint8_t* pixels);
  // On RGBA, in place.
  void (*transform)(const ColorTransform& transform, uint8_t* pixels, int count);
  // Writes origin + 256 × run + value in 16 bits for each AC symbol of a sequential scan, and gives
  // the end. It may write 16 bytes more. Bit k of `nonzero` is set if coefficient k is not zero.
  uint8_t* (*listRuns)(const Block& block, uint64_t nonzero, uint16_t origin, uint8_t* tokens);
};

extern const PixelKernels kScalarKernels, kSse4Kernels, kAvx2Kernels, kNeonKernels;

const PixelKernels& kernelsFor(const Target& target);

}  // namespace overpaint::jpeg
