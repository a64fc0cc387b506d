// simd/shuffles/scalar.h says what each operation does.
#pragma once

#include "simd/avx2.h"
#include "simd/shuffles/reorder.h"

namespace overpaint {
namespace {

OVERPAINT_INLINE void transpose(Floats* a) {
  __m256 pairs[8], fours[8];
  for (int i = 0; i < 8; i += 2) {
    pairs[i] = _mm256_unpacklo_ps(a[i].v, a[i + 1].v);
    pairs[i + 1] = _mm256_unpackhi_ps(a[i].v, a[i + 1].v);
  }
  for (int i = 0; i < 4; i++) {
    const int from = i / 2 * 4 + i % 2;
    fours[2 * i] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0x44);
    fours[2 * i + 1] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0xee);
  }
  for (int i = 0; i < 4; i++) {
    a[i].v = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x20);
    a[i + 4].v = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x31);
  }
}

OVERPAINT_INLINE Floats sumPairs(Floats a, Floats b) {
  const __m256 even = _mm256_shuffle_ps(a.v, b.v, 0x88), odd = _mm256_shuffle_ps(a.v, b.v, 0xdd);
  return {
      _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(_mm256_add_ps(even, odd)), 0xd8))};
}

OVERPAINT_INLINE void interleave(Floats& a, Floats& b) {
  const __m256 low = _mm256_unpacklo_ps(a.v, b.v), high = _mm256_unpackhi_ps(a.v, b.v);
  a.v = _mm256_permute2f128_ps(low, high, 0x20), b.v = _mm256_permute2f128_ps(low, high, 0x31);
}

template <const uint8_t* Order>
OVERPAINT_INLINE void reorder(const int16_t* from, int16_t* to) {
  static constexpr Reordering kShuffles(Order);
  __m256i parts[4] = {};
  unrolled<32>([&](auto index) OVERPAINT_INLINE_LAMBDA {
    constexpr int kSource = decltype(index)::kValue / 4, kPart = decltype(index)::kValue % 4;
    if constexpr (kShuffles.isUsed[kSource][2 * kPart] ||
                  kShuffles.isUsed[kSource][2 * kPart + 1]) {
      const __m256i eight = _mm256_broadcastsi128_si256(load16(from + 8 * kSource));
      const __m256i shuffle = load32(kShuffles.bytes[kSource] + 32 * kPart);
      parts[kPart] = _mm256_or_si256(parts[kPart], _mm256_shuffle_epi8(eight, shuffle));
    }
  });
  for (int i = 0; i < 4; i++) store32(to + 16 * i, parts[i]);
}

}  // namespace
}  // namespace overpaint
