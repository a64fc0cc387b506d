// simd/shuffles/scalar.h says what each operation does.
#pragma once

#include "simd/shuffles/reorder.h"
#include "simd/sse4.h"

namespace overpaint {
namespace {

OVERPAINT_INLINE void transpose(Floats* a) { _MM_TRANSPOSE4_PS(a[0].v, a[1].v, a[2].v, a[3].v); }

OVERPAINT_INLINE Floats sumPairs(Floats a, Floats b) { return {_mm_hadd_ps(a.v, b.v)}; }

OVERPAINT_INLINE void interleave(Floats& a, Floats& b) {
  const __m128 low = _mm_unpacklo_ps(a.v, b.v), high = _mm_unpackhi_ps(a.v, b.v);
  a.v = low, b.v = high;
}

template <const uint8_t* Order>
OVERPAINT_INLINE void reorder(const int16_t* from, int16_t* to) {
  static constexpr Reordering kShuffles(Order);
  __m128i parts[8] = {};
  unrolled<64>([&](auto index) OVERPAINT_INLINE_LAMBDA {
    constexpr int kSource = decltype(index)::kValue / 8, kPart = decltype(index)::kValue % 8;
    if constexpr (kShuffles.isUsed[kSource][kPart]) {
      const __m128i shuffle = load16(kShuffles.bytes[kSource] + 16 * kPart);
      parts[kPart] =
          _mm_or_si128(parts[kPart], _mm_shuffle_epi8(load16(from + 8 * kSource), shuffle));
    }
  });
  for (int i = 0; i < 8; i++) store16(to + 8 * i, parts[i]);
}

}  // namespace
}  // namespace overpaint
