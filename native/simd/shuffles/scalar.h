// Operations across lanes, which the JPEG codec and the scaler add to a target's vectors.
#pragma once

#include "simd/scalar.h"

namespace overpaint {
namespace {

// Transposes a square of lanes.
OVERPAINT_INLINE void transpose(Floats*) {}

// The sums of neighbouring lanes of `a` and then of `b`, in order.
OVERPAINT_INLINE Floats sumPairs(Floats a, Floats b) { return a + b; }

// Leaves the lanes of both in turn, the first half of them in `a` and the rest in `b`.
OVERPAINT_INLINE void interleave(Floats&, Floats&) {}

// Of 64 shorts, to[i] = from[Order[i]]. The two must not overlap.
template <const uint8_t* Order>
OVERPAINT_INLINE void reorder(const int16_t* from, int16_t* to) {
  for (int i = 0; i < 64; i++) to[i] = from[Order[i]];
}

// Of eight shorts, takes the one at each pair of `bytes`, and adds to them. The sums wrap, and `to`
// need not be aligned.
OVERPAINT_INLINE void pickAndAdd(const int16_t* from, const uint8_t* bytes, const int16_t* each,
                                 int toAll, int toFirst, uint8_t* to) {
  for (int i = 0; i < 8; i++) {
    const auto sum =
        static_cast<uint16_t>(from[bytes[2 * i] / 2] + each[i] + toAll + (i == 0 ? toFirst : 0));
    std::memcpy(to + 2 * i, &sum, sizeof sum);
  }
}

}  // namespace
}  // namespace overpaint
