// How a step blurs or pixelates its source. lib/backend/filter.ts has the same type.
#pragma once

#include <cstddef>
#include <cstdint>

namespace overpaint {

// Filters each column of the source, and writes it as a row of the target. Two such steps filter
// both ways and leave the picture upright, and no row of a target depends on another.
// Counted from the step's origin, the target's (x, y) is row start + x of the source's column y.
struct Filter {
  enum class Kind : uint8_t { kBlur, kMirroredBlur, kPixelate } kind;
  int32_t start;
  // A blur is two plain boxes of the width `box`, and then one that has the weight 1 within
  // `radius` and `edge` on the next pixel to each side.
  int32_t box, radius;
  double edge;
  // The first cell starts `phase` rows before the source does.
  int32_t cell, phase;
};

// These keep every sum within 31 bits.
constexpr int32_t kLargestBox = 2000, kLargestRadius = 1000, kLargestCell = 1 << 15;

// A blur remembers the rows that are in its three boxes.
static constexpr size_t scratchBytes(int32_t box, int32_t radius, size_t vectorBytes = 64) {
  return static_cast<size_t>(2 * box + 2 * radius + 2) * 4 * vectorBytes;
}

}  // namespace overpaint
