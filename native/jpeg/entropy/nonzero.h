#pragma once

#include "core/bytes.h"
#include "jpeg/block.h"

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#endif

namespace overpaint::jpeg {

// Bit k is set if coefficient k is at least `least` in magnitude, which is from 1 to 127.
inline uint64_t bitsFrom(const Block& block, int least) {
  uint64_t bits = 0;
#if defined(__SSE2__) || defined(_M_X64)
  const auto* eights = reinterpret_cast<const __m128i*>(block.at);
  // Bytes wrap, so the small values are the lowest once they have been moved up to -128.
  const __m128i shift = _mm_set1_epi8(static_cast<char>(least + 127));
  const __m128i highestSmall = _mm_set1_epi8(static_cast<char>(2 * least - 130));
  for (int i = 0; i < 4; i++) {
    const __m128i moved = _mm_add_epi8(_mm_packs_epi16(eights[2 * i], eights[2 * i + 1]), shift);
    bits |= static_cast<uint64_t>(_mm_movemask_epi8(_mm_cmpgt_epi8(moved, highestSmall))) << 16 * i;
  }
#else
  uint8_t flags[64];
  for (int k = 0; k < 64; k++) flags[k] = block.at[k] >= least || block.at[k] <= -least;
  // The product has byte i's flag at bit 56 + i, and no two of its terms meet.
  for (int k = 0; k < 64; k += 8) bits |= loadWord(flags + k) * 0x0102040810204080 >> 56 << k;
#endif
  return bits;
}

inline uint64_t nonzeroBits(const Block& block) { return bitsFrom(block, 1); }

}  // namespace overpaint::jpeg
