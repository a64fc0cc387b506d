// simd/shuffles/scalar.h says what each operation does.
#pragma once

#include "simd/sse4.h"

namespace overpaint {
namespace {

OVERPAINT_INLINE void transpose(Floats* a) { _MM_TRANSPOSE4_PS(a[0].v, a[1].v, a[2].v, a[3].v); }

OVERPAINT_INLINE Floats sumPairs(Floats a, Floats b) { return {_mm_hadd_ps(a.v, b.v)}; }

OVERPAINT_INLINE void interleave(Floats& a, Floats& b) {
  const __m128 low = _mm_unpacklo_ps(a.v, b.v), high = _mm_unpackhi_ps(a.v, b.v);
  a.v = low, b.v = high;
}

}  // namespace
}  // namespace overpaint
