// Kernels for straight destinations that need one division a pixel, or none.
#pragma once

#include "kernels/byte_premultiplied.h"

namespace overpaint {
namespace {

// `alpha` times a factor of `other`, as an integer up to 255^2.
template <Factor F>
OVERPAINT_INLINE Pixels weightOf(Pixels alpha, Pixels other) {
  static_assert(F != Factor::kZero);
  return mulSmall(alpha, F == Factor::kOne     ? splat(255)
                         : F == Factor::kAlpha ? other
                                               : other ^ splat(255));
}

// c = d + (s - d) ws / A and alpha = A / 255, where A = ws + wd <= 255^2.
//
// The larger weight's share lies in [1/2, 1], where a float is a correctly rounded multiple of
// 2^-24. In those units ws / A is then off by at most 1/2, and (s - d) times it by 127.5. With A
// odd, the exact value is at least 2^24 / 2A > 129 from a half, so it rounds the same way. With A
// even it is a half or at least 258 from one, so 128 more sends the halves up and moves no other.
OVERPAINT_INLINE Pixels weightedMean(Pixels s, Pixels ws, Pixels d, Pixels wd) {
  constexpr uint32_t kShareBias = 0x3f000000 - (1 << 23);  // From a float's bits to 2^-24ths.
  const Pixels total = ws + wd;
  const Pixels bits = bitsOf(toFloats(max(ws, wd)) / toFloats(total));
  const Pixels share =
      select(wd > ws, splat((1 << 24) + kShareBias) - bits, bits - splat(kShareBias));
  const Pixels half = select(lacks(total, splat(1)), splat((1 << 23) + 128), splat(1 << 23));
  const Pixels change =
      assemble<3, 0>((channel<0>(s) - channel<0>(d)) * share + half,
                     (channel<1>(s) - channel<1>(d)) * share + half,
                     (channel<2>(s) - channel<2>(d)) * share + half, div255(total));
  return addBytes(d & splat(~kAlphaBits), change);
}

// A straight source on a straight destination. With one term, colour passes through untouched.
template <Operator Rule>
struct StraightRule {
  static constexpr Factor kFs = factorsOf(Rule).source, kFd = factorsOf(Rule).destination;
  static constexpr bool kSkipsClear = ignoresClearSource(Rule);

  explicit StraightRule(const Setup&) {}

  OVERPAINT_INLINE Pixels operator()(Pixels s, Pixels d) const {
    const Pixels sa = alphaOf(s), da = alphaOf(d);
    Pixels result;
    if constexpr (kFs == Factor::kZero && kFd == Factor::kZero) {
      return splat(0);
    } else if constexpr (kFs == Factor::kOne && kFd == Factor::kZero) {
      result = s;
    } else if constexpr (kFd == Factor::kZero) {
      result = (s & splat(~kAlphaBits)) | shiftLeft<24>(div255(weightOf<kFs>(sa, da)));
    } else if constexpr (kFs == Factor::kZero) {
      result = (d & splat(~kAlphaBits)) | shiftLeft<24>(div255(weightOf<kFd>(da, sa)));
    } else {
      result = weightedMean(s, weightOf<kFs>(sa, da), d, weightOf<kFd>(da, sa));
    }
    // Where a factor is 1, only a clear source can give a clear result.
    if constexpr (!kSkipsClear || (kFs != Factor::kOne && kFd != Factor::kOne))
      result = zeroIfClear(result);
    return kSkipsClear ? select(isClear(s), d, result) : result;
  }
};

struct StraightOver : StraightRule<Operator::kSourceOver> {
  StraightOverPremultiplied overOpaque;

  explicit StraightOver(const Setup& setup) : StraightRule(setup), overOpaque(setup) {}
};

// c = 255 s / sa. The quotient is a half or at least 1/510 from one, and its error is below 2^-14,
// so 2^-10 more sends the halves up and moves no other.
struct Unpremultiply {
  static constexpr bool kSkipsClear = false;

  explicit Unpremultiply(const Setup&) {}

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels) const {
    const Pixels s = clampToAlpha(source), sa = alphaOf(source);
    const Pixels halved = truncate(splatFloat(255 * 0x1p23f) / toFloats(max(sa, splat(1))));
    const Pixels ratio = halved + halved, half = splat((1 << 23) + (1 << 14));
    return assemble<3, 0>(channel<0>(s) * ratio + half, channel<1>(s) * ratio + half,
                          channel<2>(s) * ratio + half, sa);
  }
};

// Conversion between straight layouts, which keeps the colour of clear pixels.
template <bool ToGray>
struct Move {
  static constexpr bool kSkipsClear = false;

  explicit Move(const Setup&) {}

  OVERPAINT_INLINE Pixels operator()(Pixels s, Pixels) const { return ToGray ? asGray(s) : s; }
};

}  // namespace
}  // namespace overpaint
