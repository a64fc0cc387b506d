// Helpers that every target builds from its own operations.
#pragma once

#include "simd/common.h"

namespace overpaint {
namespace {

constexpr uint32_t kAlphaBits = 0xff000000;
constexpr uint32_t kSameOrder = order(0, 1, 2, 3);

// Byte I of each pixel as an integer.
template <int I>
OVERPAINT_INLINE Pixels channel(Pixels a) {
  if constexpr (I == 0)
    return a & splat(255);
  else if constexpr (I == 3)
    return shiftRight<24>(a);
  else
    return shuffle(a, order(I, kNone, kNone, kNone));
}

OVERPAINT_INLINE Pixels alphaOf(Pixels a) { return channel<3>(a); }
OVERPAINT_INLINE Pixels levelOf(Pixels a) { return shuffle(a, order(3, 3, 3, 3)); }
OVERPAINT_INLINE Pixels opaque(Pixels a) { return a | splat(kAlphaBits); }
OVERPAINT_INLINE Mask isClear(Pixels a) { return lacks(a, splat(kAlphaBits)); }
OVERPAINT_INLINE Pixels zeroIfClear(Pixels a) { return select(isClear(a), splat(0), a); }

// Premultiplied colour above alpha means nothing. Held to alpha, it cannot overflow a sum.
OVERPAINT_INLINE Pixels clampToAlpha(Pixels a) { return minBytes(a, levelOf(a)); }

// A constant at the precision of `V`.
OVERPAINT_INLINE Floats like(Floats, double x) { return splatFloat(static_cast<float>(x)); }
OVERPAINT_INLINE Doubles like(Doubles, double x) { return splatDouble(x); }

// Products of doubles are not exact here, so they are never fused.
OVERPAINT_INLINE Doubles addProduct(Doubles sum, Doubles a, Doubles b) { return sum + a * b; }

// Stands in for a divisor of 0. No real divisor is as small, and no quotient overflows.
OVERPAINT_INLINE Floats nonzero(Floats a) { return max(a, splatFloat(0x1p-80f)); }
OVERPAINT_INLINE Doubles nonzero(Doubles a) { return max(a, splatDouble(0x1p-400)); }

// Halves go up. For values from just below 0 to 255.
OVERPAINT_INLINE Pixels nearest(Floats a) { return truncate(a + splatFloat(0.5f)); }

// Three colours in memory order, which has green in the middle and red at either end.
template <class V>
struct Colors {
  V first, green, last;
};

template <class V>
OVERPAINT_INLINE Colors<V> operator+(const Colors<V>& a, const Colors<V>& b) {
  return {a.first + b.first, a.green + b.green, a.last + b.last};
}

template <class V>
OVERPAINT_INLINE Colors<V> operator*(const Colors<V>& c, V k) {
  return {c.first * k, c.green * k, c.last * k};
}

template <class V>
OVERPAINT_INLINE Colors<V> operator-(const Colors<V>& c, V k) {
  return {c.first - k, c.green - k, c.last - k};
}

OVERPAINT_INLINE Colors<Floats> addProduct(const Colors<Floats>& sum, const Colors<Floats>& c,
                                           Floats k) {
  return {addProduct(sum.first, c.first, k), addProduct(sum.green, c.green, k),
          addProduct(sum.last, c.last, k)};
}

OVERPAINT_INLINE Colors<Floats> colorsOf(Pixels a) {
  return {toFloats(channel<0>(a)), toFloats(channel<1>(a)), toFloats(channel<2>(a))};
}

// round(0.3 r + 0.59 g + 0.11 b) in bytes 0 to 2, under the pixel's own alpha. The quotient is at
// least 0.005 from a whole number, far more than its error.
OVERPAINT_INLINE Pixels asGray(Pixels rgba) {
  const Pixels hundredths = mulSmall(channel<0>(rgba), splat(30)) +
                            mulSmall(channel<1>(rgba), splat(59)) +
                            mulSmall(channel<2>(rgba), splat(11));
  const Pixels gray = truncate((toFloats(hundredths) + splatFloat(50.5f)) * splatFloat(0.01f));
  return shuffle(gray, order(0, 0, 0, kNone)) | (rgba & splat(kAlphaBits));
}

// K = round(factor * 2^15). From 255 up, every factor takes every byte but 0 to 255.
OVERPAINT_INLINE uint32_t fixedFactor(double factor) {
  return (static_cast<uint32_t>((factor < 255 ? factor : 255) * 65536) + 1) >> 1;
}

constexpr uint32_t kFixedOne = 1 << 15;

// Intel's own prefetchers stop at each 4 KiB page, which alone can halve a kernel's speed.
constexpr size_t kPixelsAhead = 1536;

// Maps `count` pixels of From bytes to pixels of To bytes. `from` and `to` may be the same.
template <int From, int To, class Function>
OVERPAINT_INLINE void mapPixels(const uint8_t* from, uint8_t* to, size_t count, Function f) {
  size_t x = 0;
  for (; x + kLanes <= count; x += kLanes) {
    if constexpr (kLanes > 1) prefetch(from + x * From, kPixelsAhead * From);
    store<To>(to + x * To, f(load<From>(from + x * From)));
  }
  if (x < count)
    storePart<To>(to + x * To, f(loadPart<From>(from + x * From, count - x)), count - x);
}

// How many 4-byte pixels lie before `p` reaches a vector's boundary. An access that straddles two
// cache lines costs two, and large arrays tend to start 16 bytes into one.
OVERPAINT_INLINE size_t pixelsToBoundary(const uint8_t* p) {
  return (0 - reinterpret_cast<uintptr_t>(p)) % sizeof(Pixels) / 4;
}

}  // namespace
}  // namespace overpaint
