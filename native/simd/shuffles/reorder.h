// What the x86 targets share: they move shorts with byte shuffles, eight at a time.
#pragma once

#include <immintrin.h>

#include "simd/common.h"

namespace overpaint {
namespace {

// The shuffles that take what each eight of the result needs from each eight of the source.
struct Reordering {
  constexpr explicit Reordering(const uint8_t* order) {
    for (int i = 0; i < 64; i++) {
      isUsed[order[i] / 8][i / 8] = true;
      for (int source = 0; source < 8; source++) {
        for (int half = 0; half < 2; half++) {
          bytes[source][2 * i + half] =
              static_cast<uint8_t>(order[i] / 8 == source ? order[i] % 8 * 2 + half : kNone);
        }
      }
    }
  }

  alignas(32) uint8_t bytes[8][128] = {};
  bool isUsed[8][8] = {};
};

// Calls visit(Index<i>()) for i from 0 to Count - 1.
template <int Value>
struct Index {
  static constexpr int kValue = Value;
};

template <int Count, class Visit>
OVERPAINT_INLINE void unrolled(Visit visit) {
  if constexpr (Count > 0) {
    unrolled<Count - 1>(visit);
    visit(Index<Count - 1>());
  }
}

OVERPAINT_INLINE void pickAndAdd(const int16_t* from, const uint8_t* bytes, const int16_t* each,
                                 int toAll, int toFirst, uint8_t* to) {
  const auto eightAt = [](const void* at) OVERPAINT_INLINE_LAMBDA {
    return _mm_loadu_si128(static_cast<const __m128i*>(at));
  };
  const __m128i picked =
      _mm_add_epi16(_mm_shuffle_epi8(eightAt(from), eightAt(bytes)), eightAt(each));
  const __m128i more = _mm_add_epi16(_mm_set1_epi16(static_cast<int16_t>(toAll)),
                                     _mm_cvtsi32_si128(toFirst & 0xffff));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(to), _mm_add_epi16(picked, more));
}

}  // namespace
}  // namespace overpaint
