// Kernels for premultiplied destinations that stay within 16 bits. All four bytes follow one
// equation, whose numerator is an exact integer, so div255 is the only rounding.
#pragma once

#include "kernels/byte_rows.h"

namespace overpaint {
namespace {

// `a` times a factor of `other`'s alpha, for kAlpha and kRest.
template <Factor F>
OVERPAINT_INLINE Wide weighted(Pixels a, Pixels other) {
  return mulByAlpha(a, F == Factor::kRest ? ~other : other);
}

template <Factor F>
OVERPAINT_INLINE Pixels scaled(Pixels a, Pixels other) {
  if constexpr (F == Factor::kZero)
    return splat(0);
  else if constexpr (F == Factor::kOne)
    return a;
  else
    return mulByLevel(a, F == Factor::kRest ? ~levelOf(other) : levelOf(other));
}

// c = (s Fs + d Fd) / 255. A factor of 0 or 1 takes its term out of the division.
template <Operator Rule>
struct PremultipliedRule {
  static constexpr Factor kFs = factorsOf(Rule).source, kFd = factorsOf(Rule).destination;
  static constexpr bool kSkipsClear = ignoresClearSource(Rule);

  explicit PremultipliedRule(const Setup&) {}

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels d) const {
    const Pixels s = clampToAlpha(source);
    Pixels result;
    if constexpr (slopeOf(kFs) != 0 && slopeOf(kFd) != 0) {
      Wide sum = weighted<kFs>(s, d) + weighted<kFd>(d, source);
      // Only with this factor can a destination colour above its alpha take the sum past 255^2.
      if constexpr (kFd == Factor::kAlpha) sum = min(sum, splatWide(0x0001000100010001u * 65025));
      result = div255(sum);
    } else if constexpr (kFd == Factor::kZero) {
      return scaled<kFs>(s, d);
    } else if constexpr (kFs == Factor::kZero) {
      result = scaled<kFd>(d, source);
    } else {
      return addBytesSaturated(scaled<kFs>(s, d), scaled<kFd>(d, source));
    }
    // A destination colour above its alpha could remain where the result's alpha is 0.
    const Mask erased = isClear(result);
    if constexpr (kSkipsClear)
      return select(erased, select(isClear(source), d, splat(0)), result);
    else
      return select(erased, splat(0), result);
  }
};

// c = s - m + (d (255 - sa + 2 m) + m (255 - da)) / 255, where m = min(s, sa - s). That is both
// branches of hard-light in one, and no factor passes 255, since 2 m <= sa.
OVERPAINT_INLINE Pixels hardLightBytes(Pixels s, Pixels sa, Pixels d, Pixels da) {
  const Pixels m = minBytes(s, subBytes(sa, s));
  return addBytes(subBytes(s, m),
                  div255(mulBytes(d, addBytes(~sa, addBytes(m, m))) + mulByAlpha(m, ~da)));
}

// The blend modes whose premultiplied form is a sum of byte products. Their exact value is at
// least 1/510 from a half, so the float kernel, which the TypeScript back end mirrors, agrees.
template <Operator Mode>
struct PremultipliedBlend {
  static_assert(isSumOfProducts(Mode));
  static constexpr bool kSkipsClear = true;

  explicit PremultipliedBlend(const Setup&) {}

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels target) const {
    using enum Operator;
    const Pixels sa = levelOf(source), da = levelOf(target);
    const Pixels s = minBytes(source, sa), d = minBytes(target, da);
    Pixels result;
    if constexpr (Mode == kMultiply) {
      // c = (s (255 - da + d) + d (255 - sa)) / 255
      result = div255(mulBytes(s, addBytes(~da, d)) + mulByAlpha(d, ~source));
    } else if constexpr (Mode == kScreen) {
      // c = s + d (255 - s) / 255
      result = addBytes(s, div255(mulBytes(d, ~s)));
    } else if constexpr (Mode == kHardLight) {
      result = hardLightBytes(s, sa, d, da);
    } else if constexpr (Mode == kOverlay) {
      result = hardLightBytes(d, da, s, sa);
    } else if constexpr (Mode == kExclusion) {
      // c = s + d - 2 s d / 255. Here and in difference, alpha loses its product only once.
      result = subBytes(addBytes(s, d), div255ColorsTwice(mulBytes(s, d)));
    } else if constexpr (Mode == kDifference) {
      // c = s + d - 2 min(s da, d sa) / 255
      const Wide least = min(mulByAlpha(s, target), mulByAlpha(d, source));
      result = subBytes(addBytes(s, d), div255ColorsTwice(least));
    } else {
      // c = s + d - (the greater or lesser of s da and d sa) / 255
      const Wide a = mulByAlpha(s, target), b = mulByAlpha(d, source);
      result = subBytes(addBytes(s, d), div255(Mode == kDarken ? max(a, b) : min(a, b)));
    }
    return select(isClear(source), target, result);
  }
};

// A straight source over a premultiplied or opaque pixel: c = (s sa + d (255 - sa)) / 255.
struct StraightOverPremultiplied {
  static constexpr bool kSkipsClear = true;

  explicit StraightOverPremultiplied(const Setup&) {}

  OVERPAINT_INLINE Pixels operator()(Pixels s, Pixels d) const { return mixBytes(d, opaque(s), s); }

  // The same for the colours of `color`, which stays from one call to the next, and the alpha of
  // `s`.
  OVERPAINT_INLINE Pixels withColor(Pixels color, Pixels s, Pixels d) const {
    return mixWithConstant(d, opaque(color), s);
  }
};

// c = s sa / 255
struct Premultiply {
  static constexpr bool kSkipsClear = false;

  explicit Premultiply(const Setup&) {}

  OVERPAINT_INLINE Pixels operator()(Pixels s, Pixels) const {
    return mulByLevel(opaque(s), levelOf(s));
  }
};

}  // namespace
}  // namespace overpaint
