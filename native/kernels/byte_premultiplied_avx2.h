// Shorter forms of three blend modes for AVX2, where they are bound by their count of instructions.
// They give the bytes of byte_premultiplied.h. The even and the odd bytes are multiplied where they
// lie in their 16 bits, so that the masks that part them can also take complements.
#pragma once

#include "kernels/byte_premultiplied.h"

namespace overpaint {
namespace {

struct EvenOddBlend {
  static constexpr bool kSkipsClear = true;

  explicit EvenOddBlend(const Setup&) {}

  // The limit of the target's colours. Under a clear source it is 255, which keeps them all.
  OVERPAINT_INLINE static Pixels limitOf(Pixels target, Pixels sa) {
    return levelOf(target) | Pixels{_mm256_cmpeq_epi8(sa.v, splat(0).v)};
  }

  // 255 less each even byte, and 256 times as much for each odd byte.
  OVERPAINT_INLINE static __m256i evenRest(Pixels a) {
    return _mm256_andnot_si256(a.v, splat(0x00ff00ff).v);
  }
  OVERPAINT_INLINE static __m256i oddRest(Pixels a) {
    return _mm256_andnot_si256(a.v, splat(0xff00ff00).v);
  }

  // (255 - a) (255 - b) for the even bytes in `low`, and for the odd ones in `high`.
  OVERPAINT_INLINE static Wide mulRests(Pixels a, Pixels b) {
    return {_mm256_mullo_epi16(evenRest(a), evenRest(b)),
            _mm256_mulhi_epu16(oddRest(a), oddRest(b))};
  }

  // div255, for values to which 128 has been added.
  OVERPAINT_INLINE static Pixels quotients(__m256i even, __m256i odd) {
    const __m256i by = _mm256_set1_epi16(257);
    return Pixels{_mm256_mulhi_epu16(even, by)} | shiftLeft<8>(Pixels{_mm256_mulhi_epu16(odd, by)});
  }
};

// c = ((255 - sa + s) (255 - da + d) - (255 - sa) (255 - da)) / 255, whose second product serves
// all four bytes. The saturating differences hold each colour to its alpha.
template <>
struct PremultipliedBlend<Operator::kMultiply> : EvenOddBlend {
  using EvenOddBlend::EvenOddBlend;

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels target) const {
    const Pixels sa = levelOf(source), da = limitOf(target, sa);
    const Wide first =
        mulRests({_mm256_subs_epu8(sa.v, source.v)}, {_mm256_subs_epu8(da.v, target.v)});
    const __m256i rest = _mm256_sub_epi16(_mm256_set1_epi16(128), mulRests(sa, da).low);
    return quotients(_mm256_add_epi16(first.low, rest), _mm256_add_epi16(first.high, rest));
  }
};

// c = (255^2 - (255 - s) (255 - d)) / 255
template <>
struct PremultipliedBlend<Operator::kScreen> : EvenOddBlend {
  using EvenOddBlend::EvenOddBlend;

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels target) const {
    const Pixels sa = levelOf(source);
    const Wide rests = mulRests(minBytes(source, sa), minBytes(target, limitOf(target, sa)));
    const __m256i full = splat(0x00010001u * (255 * 255 + 128)).v;
    return quotients(_mm256_sub_epi16(full, rests.low), _mm256_sub_epi16(full, rests.high));
  }
};

// c = s + d - 2 min(s da, d sa) / 255, rounded as div255ColorsTwice rounds it.
template <>
struct PremultipliedBlend<Operator::kDifference> : EvenOddBlend {
  using EvenOddBlend::EvenOddBlend;

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels target) const {
    const Pixels sa = levelOf(source), da = limitOf(target, sa), low = splat(0x00ff00ff);
    const Pixels s = minBytes(source, sa), d = minBytes(target, da);
    const __m256i sa16 = (sa & low).v, da16 = (da & low).v;
    const auto twice = [&](__m256i s16, __m256i d16, uint32_t times) {
      const __m256i x =
          _mm256_min_epu16(_mm256_mullo_epi16(s16, da16), _mm256_mullo_epi16(d16, sa16));
      const __m256i y = _mm256_add_epi16(x, _mm256_mulhi_epu16(x, _mm256_set1_epi16(257)));
      return _mm256_mulhrs_epi16(y, splat(times).v);
    };
    const __m256i even = twice((s & low).v, (d & low).v, 0x01000100);
    const __m256i odd = twice(_mm256_srli_epi16(s.v, 8), _mm256_srli_epi16(d.v, 8), 0x00800100);
    return subBytes(addBytes(s, d), {_mm256_blendv_epi8(_mm256_slli_epi16(odd, 8), even, low.v)});
  }
};

}  // namespace
}  // namespace overpaint
