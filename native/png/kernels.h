// The PNG codec's vector work. Every instruction set gives the same results.
#pragma once

#include <cstddef>
#include <cstdint>

namespace overpaint::png {

// As numbered in a PNG.
enum class Filter : uint8_t { kNone, kSub, kUp, kAverage, kPaeth };

struct Row {
  const uint8_t* data;
  const uint8_t* above;
  size_t bytes;
  size_t pixelBytes;
};

// How far past its end a buffer must be readable.
constexpr size_t kOverread = 32;

struct Kernels {
  Filter (*chooseFilter)(const Row& row);
  void (*filterRow)(Filter filter, const Row& row, uint8_t* out);
  // The row's data is filtered, and the row above is not. It writes up to kOverread bytes more.
  void (*unfilterRow)(Filter filter, const Row& row, uint8_t* out);
  uint32_t (*adler32)(const uint8_t* data, size_t bytes);
  // How many bytes are equal from the start, up to `limit`.
  size_t (*commonLength)(const uint8_t* a, const uint8_t* b, size_t limit);
};

// For the name of one of supportedTargets().
const Kernels& kernelsFor(const char* target);

}  // namespace overpaint::png
