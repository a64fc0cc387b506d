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

}  // namespace
}  // namespace overpaint
