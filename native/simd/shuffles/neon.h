// simd/shuffles/scalar.h says what each operation does.
#pragma once

#include "simd/neon.h"

namespace overpaint {
namespace {

OVERPAINT_INLINE void transpose(Floats* a) {
  const float32x4x2_t even = vzipq_f32(a[0].v, a[2].v), odd = vzipq_f32(a[1].v, a[3].v);
  const float32x4x2_t low = vzipq_f32(even.val[0], odd.val[0]);
  const float32x4x2_t high = vzipq_f32(even.val[1], odd.val[1]);
  a[0].v = low.val[0], a[1].v = low.val[1], a[2].v = high.val[0], a[3].v = high.val[1];
}

OVERPAINT_INLINE Floats sumPairs(Floats a, Floats b) { return {vpaddq_f32(a.v, b.v)}; }

OVERPAINT_INLINE void interleave(Floats& a, Floats& b) {
  const float32x4x2_t both = vzipq_f32(a.v, b.v);
  a.v = both.val[0], b.v = both.val[1];
}

}  // namespace
}  // namespace overpaint
