// A picture on its way from a decoder to an encoder, a few rows at a time.
#pragma once

#include <algorithm>
#include <vector>

#include "core/step.h"

namespace overpaint {

constexpr int divideUp(int value, int divisor) { return (value + divisor - 1) / divisor; }

struct Rect {
  int left, top, width, height;

  int right() const { return left + width; }
  int bottom() const { return top + height; }
  bool operator==(const Rect&) const = default;
};

// The smallest rectangle that holds both.
inline Rect around(Rect a, Rect b) {
  const int left = std::min(a.left, b.left), top = std::min(a.top, b.top);
  return {left, top, std::max(a.right(), b.right()) - left, std::max(a.bottom(), b.bottom()) - top};
}

// A stage that takes a picture's rows from the top. They are straight, and valid during the call.
class RowSink {
 public:
  virtual ~RowSink() = default;
  virtual void add(const Surface& rows) = 0;
  // Comes after the last row, once the file is known to be sound.
  virtual void finish() = 0;
};

// The most rows that a stage takes at once, so that they stay in the second-level cache.
constexpr int kStripRows = 16;

// Kernels work in whole vectors, so a strip has this many bytes to spare after each row.
constexpr int kRowSlack = 64;

inline Surface partOf(Surface surface, Rect part) {
  surface.data = pixelAt(surface, part.left, part.top);
  surface.width = part.width;
  surface.height = part.height;
  return surface;
}

inline Surface rowsOf(const Surface& surface, int top, int height) {
  return partOf(surface, {0, top, surface.width, height});
}

// Room for some rows of straight pixels.
inline Surface stripOfPixels(int width, int height, std::vector<uint8_t>& memory,
                             Layout layout = Layout::kRgba, Depth depth = Depth::kByte) {
  Surface strip = {nullptr, 0, width, height, layout, depth, false};
  strip.stride = (width * pixelBytes(strip) + 2 * kRowSlack - 1) / kRowSlack * kRowSlack;
  memory.resize(strip.stride * height);
  strip.data = memory.data();
  return strip;
}

// Draws `source`, which repeats, on all of `target`.
inline void cover(const Surface& target, const Surface& source, Operator op, RunStep runStep) {
  runStep(target, {&source, nullptr, 1, 0, 0, target.width, target.height, 0, 0, op}, false);
}

// Copies all of `to` from a surface at least as large, in any layout.
inline void convert(const Surface& from, const Surface& to, RunStep runStep) {
  cover(to, from, Operator::kConvert, runStep);
}

}  // namespace overpaint
