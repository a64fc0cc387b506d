// The scaler's vector work. Targets include this with their own instruction-set flags, so it
// defines no function.
#pragma once

#include <cstddef>
#include <cstdint>

namespace overpaint::scale {

// Columns are filtered this many at a time, and so are rows.
constexpr int kGroup = 8;

// Rows of floats are a whole number of these long, so that no kernel has a tail.
constexpr int kRowUnit = 64;

// The windows of kGroup neighbouring outputs. Zeros fill each to the length of the longest.
struct Group {
  int32_t first[kGroup];
  int32_t taps;
  // The end of the samples that have a weight.
  int32_t end;
  // Output j gives sample first[j] + t the weight at index weights + t × kGroup + j.
  size_t weights;
};

struct FloatRows {
  float* data;
  size_t stride;  // In floats.
};

// What some neighbouring input rows add to one output row, which counts as zeros if `isFresh`.
struct RowSum {
  const float *rows, *weights;
  int count;
  bool isFresh;
  float* sums;
};

struct Columns {
  const Group* groups;
  int groupCount;
  const float* weights;
  // The samples in a row, and the range to which results are clamped.
  int width;
  float low, high;
};

struct Kernels {
  // Adds to each of `count` sums its rows, each times its weight.
  void (*addRows)(const RowSum* sums, size_t count, size_t stride, int width);
  // Filters kGroup rows along their length. `scratch` holds kGroup floats for every sample that a
  // group reads, and is finite.
  void (*filterRows)(const float* const* rows, const Columns& columns, float* scratch,
                     FloatRows out);
  // From 8-bit RGBA to a plane for each of the first `channels`. If `weighted`, colours are
  // multiplied by alpha.
  void (*split)(const uint8_t* pixels, int count, int channels, bool weighted,
                float* const* planes);
  // The reverse, which rounds. It writes whole vectors.
  void (*join)(const float* const* planes, int count, int channels, bool weighted, uint8_t* pixels);
};

// For the name of one of supportedTargets().
const Kernels& kernelsFor(const char* target);

}  // namespace overpaint::scale
