// Reads a run of pixels from a source along a line. Every position is clamped to the source, so
// none can lead outside it. lib/backend/ts/sampler.ts mirrors the arithmetic, as equal bytes
// require.
#pragma once

#include "core/surface.h"
#include "core/transform.h"
#include "kernels/lanes.h"

namespace overpaint {
namespace {

// The fractions of this many steps add up within 32 bits. It is a whole number of vectors.
constexpr size_t kLongestRun = 256;

// A digital differential analyser: fixed-point positions on one axis, a constant step apart. They
// are unsigned, so that an invalid plan wraps and is not undefined behaviour.
struct Dda {
  uint64_t first, step, toNextRow;

  OVERPAINT_INLINE Dda moved(int64_t by) const { return {first + by, step, toNextRow}; }

  // How far the position moves in eight rows. Hardware prefetchers do not follow a slanting path.
  OVERPAINT_INLINE size_t pixelsAhead() const {
    return static_cast<size_t>(static_cast<int64_t>(toNextRow * 8) >> kFractionBits);
  }
};

// A vector of a Dda's positions. kBias is added to the whole parts to keep them positive.
class Positions {
 public:
  static constexpr uint32_t kBias = 1 << 30;

  // The indices are clamped to 0..`last`.
  OVERPAINT_INLINE Positions(const Dda& dda, int32_t last) : last_(splat(kBias + last)) {
    static constexpr uint32_t kIndices[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const Pixels lane = load<4>(reinterpret_cast<const uint8_t*>(kIndices));
    const auto whole = [](uint64_t x) { return splat(static_cast<uint32_t>(x >> kFractionBits)); };
    const auto part = [](uint64_t x) { return splat(static_cast<uint32_t>(x % kWholePixel)); };
    whole_ = whole(dda.first) + splat(kBias) + whole(dda.step) * lane;
    parts_ = part(dda.first) + part(dda.step) * lane;
    wholeStep_ = whole(dda.step) * splat(kLanes);
    partStep_ = part(dda.step) * splat(kLanes);
  }

  // Positions that do not advance: whole parts, with kBias, and fractions that may exceed 1.
  OVERPAINT_INLINE Positions(Pixels whole, Pixels parts, int32_t last)
      : last_(splat(kBias + last)), whole_(whole), parts_(parts), wholeStep_{}, partStep_{} {}

  OVERPAINT_INLINE Pixels index() const { return clamped() - splat(kBias); }

  // The share of the pixel after index(), from 0 to 2^15, as lerpHalves takes it.
  OVERPAINT_INLINE Pixels weight() const {
    const Pixels fraction = shiftRight<17>(shiftLeft<32 - kFractionBits>(parts_));
    const Pixels share =
        select(free() > last_, splat(1 << 15), select(splat(kBias) > free(), splat(0), fraction));
    return shuffle(splat(0) - share, order(0, 1, 0, 1));
  }

  OVERPAINT_INLINE void advance() { whole_ = whole_ + wholeStep_, parts_ = parts_ + partStep_; }

 private:
  OVERPAINT_INLINE Pixels free() const { return whole_ + shiftRight<kFractionBits>(parts_); }
  OVERPAINT_INLINE Pixels clamped() const { return min(max(free(), splat(kBias)), last_); }

  Pixels last_, whole_, parts_, wholeStep_, partStep_;
};

// A number for each pixel of a run. Offsets that are read back from memory, long after they were
// stored, cost the vector units nothing.
struct alignas(64) Words {
  uint32_t at[kLongestRun];

  OVERPAINT_INLINE Pixels get(size_t x) const {
    return load<4>(reinterpret_cast<const uint8_t*>(at + x));
  }
  OVERPAINT_INLINE void set(size_t x, Pixels a) { store<4>(reinterpret_cast<uint8_t*>(at + x), a); }
};

OVERPAINT_INLINE Pixels offsetsOf(const Positions& u, const Positions& v, Pixels stride) {
  return v.index() * stride + shiftLeft<2>(u.index());
}

OVERPAINT_INLINE void copyPixels(const uint8_t* base, const uint32_t* at, size_t count,
                                 uint8_t* out) {
  for (size_t i = 0; i < count; i++) storeWord(out + i * 4, loadWord(base + at[i]));
}

// The 8-bit samplers take four bytes a pixel with alpha on top. They may write whole vectors.

void sampleNearest(const Surface& source, Dda across, Dda down, size_t count, uint8_t* out) {
  Positions u(across.moved(kWholePixel / 2), source.width - 1);
  Positions v(down.moved(kWholePixel / 2), source.height - 1);
  const Pixels stride = splat(static_cast<uint32_t>(source.stride));
  Words offsets;
  for (size_t x = 0; x < count; x += kLanes, u.advance(), v.advance())
    offsets.set(x, offsetsOf(u, v, stride));
  copyPixels(source.data, offsets.at, count, out);
}

// Bytes times 128, in the halves of two vectors. The seven bits below keep three lerps precise.
struct FixedPixels {
  Pixels even, odd;
};

OVERPAINT_INLINE FixedPixels toFixedPixels(Pixels a) {
  return {shiftLeft<7>(a) & splat(0x7f807f80), shiftRight<1>(a) & splat(0x7f807f80)};
}

OVERPAINT_INLINE FixedPixels lerp(const FixedPixels& a, const FixedPixels& b, Pixels weight) {
  return {lerpHalves(a.even, b.even, weight), lerpHalves(a.odd, b.odd, weight)};
}

OVERPAINT_INLINE Pixels rounded(const FixedPixels& a) {
  const Pixels half = splat(0x00400040);
  return (shiftRight<7>(a.even + half) & splat(0x00ff00ff)) |
         (shiftLeft<1>(a.odd + half) & splat(0xff00ff00));
}

// For each sample of a run, its upper left pixel and the shares of the next column and row.
struct Taps {
  Words offsets, rights, downs;

  // The last pixel of an axis that can be the first of a pair.
  OVERPAINT_INLINE static int32_t lastOf(int32_t length) { return length - 1 - (length > 1); }

  OVERPAINT_INLINE void set(size_t x, const Positions& u, const Positions& v, Pixels stride) {
    offsets.set(x, offsetsOf(u, v, stride)), rights.set(x, u.weight()), downs.set(x, v.weight());
  }
};

// Gives premultiplied pixels, so that the colour of a clear pixel never shows. It prefetches
// `ahead` bytes after what it reads.
void interpolate(const Surface& source, Taps& taps, size_t count, size_t ahead, uint8_t* out) {
  const bool wide = source.width > 1, tall = source.height > 1, straight = !source.premultiplied;
  auto& [offsets, rights, downs] = taps;
  const uint8_t *upper = source.data, *lower = upper + (tall ? source.stride : 0);
  for (size_t x = 0; x < count; x += kLanes) {
    const uint32_t* at = offsets.at + x;
    prefetch(upper + *at, ahead);
    Pixels a, b, c, d;
    if (wide) [[likely]] {
      loadPairs(upper, at, a, b);
      readAgain(offsets);
      loadPairs(lower, at, c, d);
    } else {
      copyPixels(upper, at, kLanes, out + x * 4), a = b = load<4>(out + x * 4);
      copyPixels(lower, at, kLanes, out + x * 4), c = d = load<4>(out + x * 4);
    }
    if (straight && !allOpaque(a & b & c & d)) {
      a = mulByLevel(opaque(a), levelOf(a)), b = mulByLevel(opaque(b), levelOf(b));
      c = mulByLevel(opaque(c), levelOf(c)), d = mulByLevel(opaque(d), levelOf(d));
    }
    const Pixels right = rights.get(x);
    store<4>(out + x * 4,
             rounded(lerp(lerp(toFixedPixels(a), toFixedPixels(b), right),
                          lerp(toFixedPixels(c), toFixedPixels(d), right), downs.get(x))));
  }
}

void sampleBilinear(const Surface& source, Dda across, Dda down, size_t count, uint8_t* out) {
  Positions u(across, Taps::lastOf(source.width)), v(down, Taps::lastOf(source.height));
  const Pixels stride = splat(static_cast<uint32_t>(source.stride));
  Taps taps;
  for (size_t x = 0; x < count; x += kLanes, u.advance(), v.advance()) taps.set(x, u, v, stride);
  interpolate(source, taps, count, down.pixelsAhead() * source.stride + across.pixelsAhead() * 4,
              out);
}

// The rounded mean of four bilinear samples.
void sampleSpread(const Surface& source, Dda across, Dda down, const Transform& transform,
                  size_t count, uint8_t* out) {
  alignas(64) uint8_t taps[4][kLongestRun * 4];
  const int64_t du = transform.across.spread, dv = transform.down.spread;
  for (int i = 0; i < 4; i++)
    sampleBilinear(source, across.moved(i & 1 ? du : -du), down.moved(i & 2 ? dv : -dv), count,
                   taps[i]);
  const Pixels low = splat(0x00ff00ff);
  for (size_t x = 0; x < count; x += kLanes) {
    Pixels even = splat(0x00020002), odd = even;
    for (const uint8_t* tap : taps) {
      const Pixels a = load<4>(tap + x * 4);
      even = even + (a & low), odd = odd + (shiftRight<8>(a) & low);
    }
    store<4>(out + x * 4, (shiftRight<2>(even) & low) | (shiftLeft<6>(odd) & ~low));
  }
}

// The two pixels around a position, and the share of the second.
struct Neighbours {
  size_t first, second;
  double share;

  OVERPAINT_INLINE Neighbours(uint64_t position, int32_t length) {
    const int64_t last = (length - 1) * kWholePixel, free = static_cast<int64_t>(position);
    const int64_t clamped = free < 0 ? 0 : free > last ? last : free;
    first = static_cast<size_t>(clamped >> kFractionBits);
    second = first + (clamped < last);
    share = static_cast<double>(clamped & (kWholePixel - 1)) * (1.0 / kWholePixel);
  }
};

// The float samplers take four floats a pixel, which are premultiplied.

OVERPAINT_INLINE const float* floatsAt(const Surface& source, size_t x, size_t y) {
  return reinterpret_cast<const float*>(source.data + y * source.stride) + x * 4;
}

OVERPAINT_INLINE void copyNearest(const Surface& source, uint64_t atU, uint64_t atV, float* out) {
  const Neighbours u(atU + kWholePixel / 2, source.width), v(atV + kWholePixel / 2, source.height);
  std::memcpy(out, floatsAt(source, u.first, v.first), 4 * sizeof(float));
}

OVERPAINT_INLINE void addBilinear(const Surface& source, uint64_t atU, uint64_t atV, double* sum) {
  const Neighbours u(atU, source.width), v(atV, source.height);
  const float *upper = floatsAt(source, 0, v.first), *lower = floatsAt(source, 0, v.second);
  for (size_t k = 0; k < 4; k++) {
    const double a = upper[u.first * 4 + k], b = upper[u.second * 4 + k];
    const double c = lower[u.first * 4 + k], d = lower[u.second * 4 + k];
    const double top = a + (b - a) * u.share, bottom = c + (d - c) * u.share;
    sum[k] += top + (bottom - top) * v.share;
  }
}

void sampleFloats(const Surface& source, Dda across, Dda down, const Transform& transform,
                  size_t count, float* out) {
  const int64_t du = transform.across.spread, dv = transform.down.spread;
  const int taps = du != 0 || dv != 0 ? 4 : 1;
  for (size_t x = 0; x < count; x++, out += 4) {
    const uint64_t atU = across.first + x * across.step, atV = down.first + x * down.step;
    if (transform.nearest) {
      copyNearest(source, atU, atV, out);
      continue;
    }
    double sum[4] = {};
    for (int i = 0; i < taps; i++)
      addBilinear(source, atU + (i & 1 ? du : -du), atV + (i & 2 ? dv : -dv), sum);
    for (size_t k = 0; k < 4; k++) out[k] = static_cast<float>(sum[k] * (taps == 4 ? 0.25 : 1));
  }
}

}  // namespace
}  // namespace overpaint
