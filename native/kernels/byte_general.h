// Kernels for any pairing of straight and premultiplied pixels, and for grey destinations.
#pragma once

#include "kernels/blend_modes.h"
#include "kernels/byte_premultiplied.h"

namespace overpaint {
namespace {

// One side's pixels as floats. Colour times `weight` is premultiplied, out of 255^2, and colour
// over `full` is straight.
struct Planes {
  Colors<Floats> colors;
  Floats alpha, weight, full;

  OVERPAINT_INLINE Planes(Pixels pixels, bool premultiplied)
      : colors(colorsOf(pixels)),
        alpha(toFloats(alphaOf(pixels))),
        weight(premultiplied ? splatFloat(255) : alpha),
        full(premultiplied ? alpha : splatFloat(255)) {}
};

// Any rule, or plus-lighter:
//
//   A = sa Fs + da Fd        N = s ks Fs + d kd Fd        c = N / A, or N / 255^2 if premultiplied
//
// N and A are integers below 2^24, so floats hold them. N / A is a half or at least 1 / 2A from
// one, which is more than the 2^-17 that a float below 256 can be off.
struct GeneralRule {
  // Known only at run time, and so not worth a second loop.
  static constexpr bool kSkipsClear = false;

  Setup setup;
  bool keepsUnderClear;
  Floats sourceBase, sourceSlope, targetBase, targetSlope;

  explicit GeneralRule(const Setup& given)
      : setup(given), keepsUnderClear(ignoresClearSource(given.op)) {
    const Factors factors = factorsOf(setup.op);
    sourceBase = like(Floats{}, 255 * baseOf(factors.source));
    sourceSlope = like(Floats{}, slopeOf(factors.source));
    targetBase = like(Floats{}, 255 * baseOf(factors.destination));
    targetSlope = like(Floats{}, slopeOf(factors.destination));
  }

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels target) const {
    if (keepsUnderClear && allLack(source, splat(kAlphaBits))) return target;
    const Planes s(setup.sourcePremultiplied ? clampToAlpha(source) : source,
                   setup.sourcePremultiplied);
    const Planes d(target, setup.targetPremultiplied);
    const Floats fs = sourceBase + sourceSlope * d.alpha, fd = targetBase + targetSlope * s.alpha;
    const Floats total = min(s.alpha * fs + d.alpha * fd, splatFloat(65025));
    const Floats divisor =
        setup.targetPremultiplied ? splatFloat(65025) : max(total, splatFloat(1));
    const Floats ws = s.weight * fs, wd = d.weight * fd, limit = divisor * splatFloat(255);
    const Colors<Floats> sum = addProduct(s.colors * ws, d.colors, wd);
    const Colors<Floats> n = {min(sum.first, limit), min(sum.green, limit), min(sum.last, limit)};
    const Pixels alpha = div255(truncate(total));
    const Pixels result = zeroIfClear(
        setup.gray ? grayQuotient(n, divisor) | shiftLeft<24>(alpha)
                   : assemble<0, 0>(nearest(n.first / divisor), nearest(n.green / divisor),
                                    nearest(n.last / divisor), alpha));
    return keepsUnderClear ? select(isClear(source), target, result) : result;
  }

  // The weighted sum needs 31 bits. Its float quotient, truncated, is the answer or one less, and
  // the integer remainder says which.
  OVERPAINT_INLINE static Pixels grayQuotient(const Colors<Floats>& n, Floats divisor) {
    const Pixels sum = truncate(n.first) * splat(30) + truncate(n.green) * splat(59) +
                       truncate(n.last) * splat(11);
    const Pixels half = truncate(divisor * splatFloat(50)), whole = half + half;
    const Pixels low = truncate(toFloats(sum) / toFloats(whole));
    return select(whole > sum + half - low * whole, low, low + splat(1));
  }
};

// Premultiplied over straight. Over opaque pixels, as in a photo, the two forms are the same.
struct PremultipliedOverStraight {
  static constexpr bool kSkipsClear = true;

  PremultipliedRule<Operator::kSourceOver> overOpaque;
  GeneralRule overAny;

  explicit PremultipliedOverStraight(const Setup& setup) : overOpaque(setup), overAny(setup) {}

  OVERPAINT_INLINE Pixels operator()(Pixels s, Pixels d) const { return overAny(s, d); }
};

// GeneralBlend, below, of a straight source on an opaque pixel, as in a photo. With da = 255 its
// first term and its division go. The roundings that remain are the same, and so are the bytes.
template <Operator Mode>
struct BlendOverOpaque {
  static constexpr bool kSkipsClear = true;

  Operator mode;
  Luminance<Floats> luminance;

  explicit BlendOverOpaque(const Setup& setup) : mode(setup.op), luminance(setup.blueFirst) {}

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels target) const {
    const Floats full = splatFloat(255), covered = toFloats(alphaOf(source)) * full;
    const Floats wd = splatFloat(65025) - covered, both = covered * splatFloat(1.0f / 255);
    const Colors<Floats> d = colorsOf(target);
    const Colors<Floats> mixed = blend<Mode>(mode, colorsOf(source), full, d, full, luminance);
    const Colors<Floats> c = addProduct(mixed * both, d, wd) * splatFloat(1.0f / 65025);
    return assemble<0, 0>(nearest(c.first), nearest(c.green), nearest(c.last), splat(255));
  }
};

// A blend mode, with an error far below the 0.01 that docs/compositing.md allows:
//
//   N = s ks (255 - da) + d kd (255 - sa) + B S D ks kd / 255
//
// lib/backend/ts/byte-blend.ts mirrors the roundings.
template <Operator Mode>
struct GeneralBlend {
  static constexpr bool kSkipsClear = true;

  Setup setup;
  Luminance<Floats> luminance;
  BlendOverOpaque<Mode> overOpaque;
  bool overOpaqueApplies;

  explicit GeneralBlend(const Setup& given)
      : setup(given),
        luminance(given.blueFirst),
        overOpaque(given),
        overOpaqueApplies(!given.sourcePremultiplied && !given.gray) {}

  OVERPAINT_INLINE Pixels operator()(Pixels source, Pixels target) const {
    const Planes s(setup.sourcePremultiplied ? clampToAlpha(source) : source,
                   setup.sourcePremultiplied);
    const Planes d(setup.targetPremultiplied ? clampToAlpha(target) : target,
                   setup.targetPremultiplied);
    const Colors<Floats> mixed =
        blend<Mode>(setup.op, s.colors, s.full, d.colors, d.full, luminance);

    const Floats full = splatFloat(255), uncovered = full - s.alpha;
    const Floats total = full * s.alpha + d.alpha * uncovered;
    const Floats inverse = setup.targetPremultiplied ? splatFloat(1.0f / 65025)
                                                     : splatFloat(1) / max(total, splatFloat(1));
    const Floats ws = s.weight * (full - d.alpha), wd = d.weight * uncovered;
    const Floats both = s.weight * d.weight * splatFloat(1.0f / 255);
    Colors<Floats> c = (addProduct(s.colors * ws, d.colors, wd) + mixed * both) * inverse;
    if (setup.gray) c.first = luminance(c);
    return select(isClear(source), target,
                  assemble<0, 0>(nearest(c.first), nearest(c.green), nearest(c.last),
                                 div255(truncate(total))));
  }
};

}  // namespace
}  // namespace overpaint
