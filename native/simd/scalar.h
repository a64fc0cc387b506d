// The portable target: vectors of one pixel. Its comments define the operations for all targets.
#pragma once

#include <math.h>

#include "simd/common.h"

namespace overpaint {
namespace {

constexpr size_t kLanes = 1;
constexpr size_t kDoubleLanes = 1;

// clang-format off
struct Pixels { uint32_t v; };   // 32-bit lanes: each a pixel with alpha on top, or an integer.
struct Wide { uint16_t v[4]; };  // Sixteen bits for each byte of a Pixels.
struct Floats { float v; };
struct Doubles { double v; };
struct Mask { bool v; };         // One truth for each lane.
// clang-format on

// Memory. Packed pixels of Size bytes fill each lane from its low end; the rest is unspecified,
// except that it is 0 for a Size of 1.

template <int Size>
OVERPAINT_INLINE Pixels load(const uint8_t* p) {
  Pixels a = {0};
  std::memcpy(&a.v, p, Size);
  return a;
}

template <int Size>
OVERPAINT_INLINE void store(uint8_t* p, Pixels a) {
  std::memcpy(p, &a.v, Size);
}

// Fewer pixels than a vector holds. No byte beyond them is touched.
template <int Size>
OVERPAINT_INLINE Pixels loadPart(const uint8_t* p, size_t count) {
  return count > 0 ? load<Size>(p) : Pixels{0};
}

template <int Size>
OVERPAINT_INLINE void storePart(uint8_t* p, Pixels a, size_t count) {
  if (count > 0) store<Size>(p, a);
}

// For each lane, the two pixels that lie `at[lane]` bytes after `base`.
OVERPAINT_INLINE void loadPairs(const uint8_t* base, const uint32_t* at, Pixels& left,
                                Pixels& right) {
  left = load<4>(base + *at), right = load<4>(base + *at + 4);
}

// Lanes. Sums and products wrap; comparisons are of values below 2^31.

OVERPAINT_INLINE Pixels splat(uint32_t x) { return {x}; }
OVERPAINT_INLINE Pixels operator&(Pixels a, Pixels b) { return {a.v & b.v}; }
OVERPAINT_INLINE Pixels operator|(Pixels a, Pixels b) { return {a.v | b.v}; }
OVERPAINT_INLINE Pixels operator^(Pixels a, Pixels b) { return {a.v ^ b.v}; }
OVERPAINT_INLINE Pixels operator~(Pixels a) { return a ^ splat(0xffffffff); }
OVERPAINT_INLINE Pixels operator+(Pixels a, Pixels b) { return {a.v + b.v}; }
OVERPAINT_INLINE Pixels operator-(Pixels a, Pixels b) { return {a.v - b.v}; }
OVERPAINT_INLINE Pixels operator*(Pixels a, Pixels b) { return {a.v * b.v}; }
// A product that is known to fit 16 bits, which x86 computes faster.
OVERPAINT_INLINE Pixels mulSmall(Pixels a, Pixels b) { return a * b; }
OVERPAINT_INLINE Pixels min(Pixels a, Pixels b) { return a.v < b.v ? a : b; }
OVERPAINT_INLINE Pixels max(Pixels a, Pixels b) { return a.v > b.v ? a : b; }
// round(a / 255) for a <= 255^2.
OVERPAINT_INLINE Pixels div255(Pixels a) { return {(a.v + 128) * 257 >> 16}; }
template <int Bits>
OVERPAINT_INLINE Pixels shiftLeft(Pixels a) {
  return {a.v << Bits};
}
template <int Bits>
OVERPAINT_INLINE Pixels shiftRight(Pixels a) {
  return {a.v >> Bits};
}
OVERPAINT_INLINE Mask operator>(Pixels a, Pixels b) { return {a.v > b.v}; }
// Lanes that have none of `bits`, and whether that is all of them.
OVERPAINT_INLINE Mask lacks(Pixels a, Pixels bits) { return {(a.v & bits.v) == 0}; }
OVERPAINT_INLINE bool allLack(Pixels a, Pixels bits) { return lacks(a, bits).v; }
OVERPAINT_INLINE bool allOpaque(Pixels a) { return a.v >= 0xff000000; }
template <class T>
OVERPAINT_INLINE T select(Mask m, T yes, T no) {
  return m.v ? yes : no;
}
// Leaves the even lanes of both in `a` and the odd ones in `b`, and back. Vectors do so in each
// group of four lanes, with the two from `a` first.
OVERPAINT_INLINE void unzip(Pixels&, Pixels&) {}
OVERPAINT_INLINE void zip(Pixels&, Pixels&) {}

// Bytes.

OVERPAINT_INLINE uint32_t byteAt(Pixels a, uint32_t i) { return i < 4 ? a.v >> 8 * i & 255 : 0; }

template <class Function>
OVERPAINT_INLINE Pixels eachByte(Function f) {
  return {order(f(0), f(1), f(2), f(3))};
}

template <class Function>
OVERPAINT_INLINE Wide eachWide(Function f) {
  return {{static_cast<uint16_t>(f(0)), static_cast<uint16_t>(f(1)), static_cast<uint16_t>(f(2)),
           static_cast<uint16_t>(f(3))}};
}

OVERPAINT_INLINE uint32_t lesser(uint32_t a, uint32_t b) { return a < b ? a : b; }

// `pattern` comes from order().
OVERPAINT_INLINE Pixels shuffle(Pixels a, uint32_t pattern) {
  return eachByte([&](uint32_t i) { return byteAt(a, byteAt({pattern}, i)); });
}

// Byte From of each of four vectors, as one pixel. The last gives byte AlphaFrom.
template <int From, int AlphaFrom>
OVERPAINT_INLINE Pixels assemble(Pixels c0, Pixels c1, Pixels c2, Pixels alpha) {
  return {order(byteAt(c0, From), byteAt(c1, From), byteAt(c2, From), byteAt(alpha, AlphaFrom))};
}

OVERPAINT_INLINE Pixels minBytes(Pixels a, Pixels b) {
  return eachByte([&](uint32_t i) { return lesser(byteAt(a, i), byteAt(b, i)); });
}
OVERPAINT_INLINE Pixels addBytes(Pixels a, Pixels b) {
  return eachByte([&](uint32_t i) { return (byteAt(a, i) + byteAt(b, i)) & 255; });
}
OVERPAINT_INLINE Pixels subBytes(Pixels a, Pixels b) {
  return eachByte([&](uint32_t i) { return (byteAt(a, i) - byteAt(b, i)) & 255; });
}
OVERPAINT_INLINE Pixels addBytesSaturated(Pixels a, Pixels b) {
  return eachByte([&](uint32_t i) { return lesser(byteAt(a, i) + byteAt(b, i), 255); });
}

// Products of bytes.

// Four 16-bit values, one for each byte of a pixel.
OVERPAINT_INLINE Wide splatWide(uint64_t x) {
  return eachWide([&](uint32_t i) { return x >> 16 * i; });
}
OVERPAINT_INLINE Wide mulBytes(Pixels a, Pixels b) {
  return eachWide([&](uint32_t i) { return byteAt(a, i) * byteAt(b, i); });
}
// Every byte of `a` times the alpha of `b`.
OVERPAINT_INLINE Wide mulByAlpha(Pixels a, Pixels b) {
  return eachWide([&](uint32_t i) { return byteAt(a, i) * byteAt(b, 3); });
}
// Saturates.
OVERPAINT_INLINE Wide operator+(Wide a, Wide b) {
  return eachWide([&](uint32_t i) { return lesser(a.v[i] + b.v[i], 65535); });
}
OVERPAINT_INLINE Wide min(Wide a, Wide b) {
  return eachWide([&](uint32_t i) { return lesser(a.v[i], b.v[i]); });
}
OVERPAINT_INLINE Wide max(Wide a, Wide b) {
  return eachWide([&](uint32_t i) { return a.v[i] > b.v[i] ? a.v[i] : b.v[i]; });
}
// For values <= 255.
OVERPAINT_INLINE Pixels narrow(Wide a) {
  return eachByte([&](uint32_t i) { return uint32_t{a.v[i]}; });
}
// round(a / 255) for a <= 255^2.
OVERPAINT_INLINE Pixels div255(Wide a) {
  return eachByte([&](uint32_t i) { return div255(Pixels{a.v[i]}).v; });
}
// round(2 a / 255) modulo 256 for the colours, and round(a / 255) for alpha, where a <= 255^2.
//
// Vectors multiply by 65793 / 2^16, which is 256 / 255 less one part in 2^24, so whole quotients
// fall just short. With a = 255 q + r that gives 256 q + r, or one less at r = 0. A bias of 64, or
// 128 for alpha, before or after, then carries exactly where r passes 63.75 and 191.25, or 127.5.
OVERPAINT_INLINE Pixels div255ColorsTwice(Wide a) {
  return eachByte([&](uint32_t i) { return ((i < 3 ? 2u : 1u) * a.v[i] + 127) / 255 & 255; });
}
// round(a * t / 255), where all four bytes of `level` are t.
//
// x86 takes the high half of 256 a times round(2^16 t / 255), adds 128 and keeps the high byte.
// With a t = 255 q + r, that half is 256 q + r + r / 255, off by less than 1/2. So r = 127 stays
// below 128 and r = 128 stays above. At t = 255 the factor saturates, harmlessly, since r is 0.
OVERPAINT_INLINE Pixels mulByLevel(Pixels a, Pixels level) { return div255(mulBytes(a, level)); }
// (a * k + 2^14) >> 15 for k < 2^15.
OVERPAINT_INLINE Pixels scaleBytes(Pixels a, Wide k) {
  return eachByte([&](uint32_t i) { return (byteAt(a, i) * k.v[i] + 0x4000) >> 15; });
}
// round((to * t + from * (255 - t)) / 255), where t is the alpha of `by`.
OVERPAINT_INLINE Pixels mixBytes(Pixels from, Pixels to, Pixels by) {
  return div255(mulByAlpha(to, by) + mulByAlpha(from, {~by.v}));
}
// mixBytes, where whatever is done to `to` alone costs nothing.
OVERPAINT_INLINE Pixels mixWithConstant(Pixels from, Pixels to, Pixels by) {
  return mixBytes(from, to, by);
}
// a + ((b - a) t + 2^14 >> 15) in each 16 bits, for a, b < 2^15 and t <= 2^15. Only -t always fits.
OVERPAINT_INLINE Pixels lerpHalves(Pixels a, Pixels b, Pixels minusT) {
  const auto half = [&](int shift) {
    const auto of = [&](Pixels p) { return int32_t{static_cast<int16_t>(p.v >> shift)}; };
    return static_cast<uint32_t>(of(a) + (((of(a) - of(b)) * of(minusT) + 0x4000) >> 15));
  };
  return {half(0) | half(16) << 16};
}

// Floating point. Every operation is correctly rounded; min and max never meet NaN.

OVERPAINT_INLINE Floats splatFloat(float x) { return {x}; }
OVERPAINT_INLINE Floats load(const float* p) { return {*p}; }
OVERPAINT_INLINE void store(float* p, Floats a) { *p = a.v; }
OVERPAINT_INLINE Floats toFloats(Pixels a) {
  return {static_cast<float>(static_cast<int32_t>(a.v))};
}
OVERPAINT_INLINE Pixels truncate(Floats a) {
  return {static_cast<uint32_t>(static_cast<int32_t>(a.v))};
}
OVERPAINT_INLINE Pixels bitsOf(Floats a) {
  Pixels bits;
  std::memcpy(&bits.v, &a.v, sizeof bits.v);
  return bits;
}
OVERPAINT_INLINE Floats fromBits(Pixels bits) {
  Floats a;
  std::memcpy(&a.v, &bits.v, sizeof a.v);
  return a;
}
OVERPAINT_INLINE Floats operator+(Floats a, Floats b) { return {a.v + b.v}; }
OVERPAINT_INLINE Floats operator-(Floats a, Floats b) { return {a.v - b.v}; }
OVERPAINT_INLINE Floats operator*(Floats a, Floats b) { return {a.v * b.v}; }
OVERPAINT_INLINE Floats operator/(Floats a, Floats b) { return {a.v / b.v}; }
// Only for a product that a float holds exactly. Fusing the two steps then changes no result.
OVERPAINT_INLINE Floats addProduct(Floats sum, Floats a, Floats b) { return sum + a * b; }
OVERPAINT_INLINE Floats min(Floats a, Floats b) { return a.v < b.v ? a : b; }
OVERPAINT_INLINE Floats max(Floats a, Floats b) { return a.v > b.v ? a : b; }
OVERPAINT_INLINE Floats squareRoot(Floats a) { return {sqrtf(a.v)}; }
// a > b ? yes : no, so NaN gives `no`.
OVERPAINT_INLINE Floats ifGreater(Floats a, Floats b, Floats yes, Floats no) {
  return a.v > b.v ? yes : no;
}

OVERPAINT_INLINE Doubles splatDouble(double x) { return {x}; }
OVERPAINT_INLINE Doubles load(const double* p) { return {*p}; }
OVERPAINT_INLINE void store(double* p, Doubles a) { *p = a.v; }
OVERPAINT_INLINE Doubles operator+(Doubles a, Doubles b) { return {a.v + b.v}; }
OVERPAINT_INLINE Doubles operator-(Doubles a, Doubles b) { return {a.v - b.v}; }
OVERPAINT_INLINE Doubles operator*(Doubles a, Doubles b) { return {a.v * b.v}; }
OVERPAINT_INLINE Doubles operator/(Doubles a, Doubles b) { return {a.v / b.v}; }
OVERPAINT_INLINE Doubles min(Doubles a, Doubles b) { return a.v < b.v ? a : b; }
OVERPAINT_INLINE Doubles max(Doubles a, Doubles b) { return a.v > b.v ? a : b; }
OVERPAINT_INLINE Doubles squareRoot(Doubles a) { return {sqrt(a.v)}; }
OVERPAINT_INLINE Doubles ifGreater(Doubles a, Doubles b, Doubles yes, Doubles no) {
  return a.v > b.v ? yes : no;
}

}  // namespace
}  // namespace overpaint
