// The stage before every 8-bit kernel. It hands over source pixels with alpha on top and colours in
// the destination's order, after opacity and then the mask.
#pragma once

#include "kernels/lanes.h"

namespace overpaint {
namespace {

// Puts a source's bytes in order and applies its opacity, as the pixels are loaded.
struct Adjustment {
  bool needed;
  uint32_t order;
  uint64_t factors;    // For splatWide.
  uint32_t alphaBits;  // Where alpha is before the shuffle.
};

constexpr Adjustment kNoAdjustment = {false, kSameOrder, 0, kAlphaBits};

template <class Byte>
struct Plane {
  Byte* data;
  size_t stride;

  OVERPAINT_INLINE Byte* row(size_t y) const { return data + y * stride; }
};

// The source has four bytes a pixel, and the mask, if there is one, has one.
struct Rows {
  Plane<const uint8_t> source, mask;
  Plane<uint8_t> target;
  size_t width, height;
  bool alternates = false;  // Rows come from the top and bottom half in turn. Their count is even.
};

// Shortcuts are decided for a cache line at a time. Under a clear line of the source, the
// destination is not even loaded.
constexpr size_t kLinePixels = 16;
constexpr size_t kLineVectors = kLinePixels / kLanes;

// The prefetch distance: further along a long row, or else the same place in a lower row.
OVERPAINT_INLINE size_t bytesAhead(const Rows& rows, size_t stride, size_t size) {
  if (rows.alternates) return kPixelsAhead / 2 * size;
  if (rows.height == 1 || rows.width >= 4 * kPixelsAhead) return kPixelsAhead * size;
  return (kPixelsAhead / rows.width + 1) * stride;
}

// A mask scales a straight source's alpha, and all four bytes of a premultiplied one.
enum class Masking { kNothing, kAlpha, kAll };

// A Solid source is one pixel, which stays in a register. The compiler then lifts whatever a kernel
// does with the source alone out of the loop.
template <bool Solid, Masking Scales>
class Source {
 public:
  static constexpr bool kSolid = Solid;

  OVERPAINT_INLINE Source(const Rows& rows, const Adjustment& adjustment)
      : factors_(splatWide(adjustment.factors)),
        adjustment_(adjustment),
        pixelsAhead_(bytesAhead(rows, rows.source.stride, 4)),
        levelsAhead_(kMasked ? bytesAhead(rows, rows.mask.stride, 1) : 0),
        color_(Solid ? adjusted(splat(loadWord(rows.source.data))) : splat(0)),
        colorAlpha_(Solid && kMasked ? splat(firstAlpha(color_) * kFactor) : splat(0)) {}

  OVERPAINT_INLINE void moveToRow(const Rows& rows, size_t y) {
    if (!Solid) pixels_ = rows.source.row(y);
    if (kMasked) levels_ = rows.mask.row(y);
  }

  OVERPAINT_INLINE Pixels vector(size_t x) const {
    const Pixels s = Solid ? color_ : adjusted(load<4>(pixels_ + x * 4));
    return kMasked ? masked(s, load<1>(levels_ + x)) : s;
  }

  OVERPAINT_INLINE Pixels part(size_t x, size_t count) const {
    const Pixels s = Solid ? color_ : adjusted(loadPart<4>(pixels_ + x * 4, count));
    return kMasked ? masked(s, loadPart<1>(levels_ + x, count)) : s;
  }

  // A solid source in two parts: its colours, and a vector that has only the alpha of `vector`.
  OVERPAINT_INLINE Pixels color() const { return color_; }
  OVERPAINT_INLINE Pixels alpha(size_t x) const {
    return kMasked ? maskedAlpha(color_, load<1>(levels_ + x)) : color_;
  }

  // Loads a cache line of pixels as `vector` would, but with one branch for all of them.
  OVERPAINT_INLINE void line(size_t x, Pixels (&s)[kLineVectors]) const {
    for (size_t i = 0; i < kLineVectors; i++)
      s[i] = Solid ? color_ : load<4>(pixels_ + (x + i * kLanes) * 4);
    if (!Solid && adjustment_.needed) {
      for (Pixels& each : s) each = adjusted(each);
    }
    for (size_t i = 0; kMasked && i < kLineVectors; i++)
      s[i] = masked(s[i], load<1>(levels_ + x + i * kLanes));
  }

  OVERPAINT_INLINE void prefetchAfter(size_t x) const {
    if (!Solid) prefetch(pixels_ + x * 4, pixelsAhead_), touch(pixels_ + x * 4);
    if (kMasked) prefetch(levels_ + x, levelsAhead_);
  }

  // Most lines are not clear, so the first pixel is tested alone on the idle integer units.
  OVERPAINT_INLINE bool isClearLine(size_t x) const {
    if (kMasked && isZeroLine(levels_ + x)) return true;
    if (Solid) return false;
    const uint8_t* p = pixels_ + x * 4;
    if ((loadWord(p) & adjustment_.alphaBits) != 0) [[likely]]
      return false;
    Pixels any = load<4>(p);
    for (size_t i = kLanes; i < kLinePixels; i += kLanes) any = any | load<4>(p + i * 4);
    return allLack(any, splat(adjustment_.alphaBits));
  }

 private:
  static constexpr bool kMasked = Scales != Masking::kNothing;

  OVERPAINT_INLINE static bool isZeroLine(const uint8_t* levels) {
    if (loadWord(levels) != 0) [[likely]]
      return false;
    uint32_t any = 0;
    for (size_t i = 4; i < kLinePixels; i += 4) any |= loadWord(levels + i);
    return any == 0;
  }

  OVERPAINT_INLINE Pixels adjusted(Pixels s) const {
    return adjustment_.needed ? scaleBytes(shuffle(s, adjustment_.order), factors_) : s;
  }

  // round(x m / 255)
  OVERPAINT_INLINE Pixels masked(Pixels s, Pixels level) const {
    if (Scales == Masking::kAll) return mulByLevel(s, shuffle(level, order(0, 0, 0, 0)));
    return (s & splat(~kAlphaBits)) | (maskedAlpha(s, level) & splat(kAlphaBits));
  }

  // div255 is (x + 128) * 257 >> 16, so 256 times that product has the answer in its top byte.
  static constexpr uint32_t kFactor = 257 << 8;

  OVERPAINT_INLINE Pixels maskedAlpha(Pixels s, Pixels level) const {
    return level * (Solid ? colorAlpha_ : alphaOf(s) * splat(kFactor)) + splat(128 * kFactor);
  }

  // Given a product of vectors, GCC would reorder it and redo it inside the loop.
  OVERPAINT_INLINE static uint32_t firstAlpha(Pixels a) {
    uint8_t bytes[sizeof a];
    store<4>(bytes, a);
    return bytes[3];
  }

  const Wide factors_;
  const Adjustment adjustment_;
  const size_t pixelsAhead_, levelsAhead_;
  const Pixels color_, colorAlpha_;
  const uint8_t *pixels_ = nullptr, *levels_ = nullptr;
};

using PlainSource = Source<false, Masking::kNothing>;
using MaskedStraight = Source<false, Masking::kAlpha>;
using MaskedPremultiplied = Source<false, Masking::kAll>;
using SolidColor = Source<true, Masking::kNothing>;
using MaskedColor = Source<true, Masking::kAlpha>;

}  // namespace
}  // namespace overpaint
