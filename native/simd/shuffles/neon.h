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

template <const uint8_t* Order>
OVERPAINT_INLINE void reorder(const int16_t* from, int16_t* to) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(from);
  const uint8x16x4_t low = vld1q_u8_x4(bytes), high = vld1q_u8_x4(bytes + 64);
  for (int i = 0; i < 64; i += 8) {
    // The two bytes of short n are 2n and 2n + 1.
    const uint8x16_t at =
        vreinterpretq_u8_u16(vmlaq_n_u16(vdupq_n_u16(0x100), vmovl_u8(vld1_u8(Order + i)), 0x202));
    vst1q_u8(reinterpret_cast<uint8_t*>(to + i),
             vqtbx4q_u8(vqtbl4q_u8(low, at), high, vsubq_u8(at, vdupq_n_u8(64))));
  }
}

OVERPAINT_INLINE void pickAndAdd(const int16_t* from, const uint8_t* bytes, const int16_t* each,
                                 int toAll, int toFirst, uint8_t* to) {
  const uint8x16_t picked = vqtbl1q_u8(vreinterpretq_u8_s16(vld1q_s16(from)), vld1q_u8(bytes));
  const int16x8_t more = vsetq_lane_s16(static_cast<int16_t>(toAll + toFirst),
                                        vdupq_n_s16(static_cast<int16_t>(toAll)), 0);
  vst1q_u8(to, vreinterpretq_u8_s16(
                   vaddq_s16(vaddq_s16(vreinterpretq_s16_u8(picked), vld1q_s16(each)), more)));
}

}  // namespace
}  // namespace overpaint
