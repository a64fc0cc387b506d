// The blend functions of W3C Compositing and Blending Level 1 and of Photoshop, over Floats or
// Doubles. lib/backend/ts/blend-modes.ts mirrors them operation for operation, as equal bytes
// require.
//
// Colours run from 0 to S in the source and from 0 to D in the destination, and each function
// returns B(d / D, s / S) * S * D. Premultiplied pixels then need no division, and with 8-bit
// input every difference that could cancel is between exact integers, as is every addProduct.
#pragma once

#include "core/operator.h"
#include "kernels/lanes.h"

namespace overpaint {
namespace {

// Both branches in one: B = cs + min(cs, 1 - cs) (2 cd - 1).
template <class V>
OVERPAINT_INLINE V hardLight(V s, V S, V d, V D) {
  return addProduct(s * D, min(s, S - s), addProduct(like(s, 0) - D, d, like(s, 2)));
}

// B = m + (2 cs - 1) * (cs <= 1/2 ? m (1 - m) : lifted(m) - m), where m = cd.
template <class V>
OVERPAINT_INLINE V softLight(V s, V S, V d, V D) {
  const V m = d * (like(s, 1) / nonzero(D));
  const V strength = s + s - S;
  const V cubic = ((m * like(s, 16) - like(s, 12)) * m + like(s, 4)) * m;
  const V lifted = ifGreater(m, like(s, 0.25), squareRoot(m), cubic);
  const V change = ifGreater(strength, like(s, 0), lifted - m, m * (like(s, 1) - m));
  return d * S + strength * D * change;
}

template <Operator Mode, class V>
OVERPAINT_INLINE V separable(V s, V S, V d, V D) {
  using enum Operator;
  if constexpr (Mode == kMultiply) return s * d;
  if constexpr (Mode == kScreen) return addProduct(s * D, d, S - s);
  if constexpr (Mode == kOverlay) return hardLight(d, D, s, S);
  if constexpr (Mode == kDarken) return min(s * D, d * S);
  if constexpr (Mode == kLighten) return max(s * D, d * S);
  // A tiny divisor gives the specification's special cases: 0 stays 0, and the rest is clamped.
  if constexpr (Mode == kColorDodge) return min(S * D, d * (S * S) / nonzero(S - s));
  if constexpr (Mode == kColorBurn) return S * D - min(S * D, (D - d) * (S * S) / nonzero(s));
  if constexpr (Mode == kHardLight) return hardLight(s, S, d, D);
  if constexpr (Mode == kSoftLight) return softLight(s, S, d, D);
  if constexpr (Mode == kDifference) return max(s * D, d * S) - min(s * D, d * S);
  if constexpr (Mode == kExclusion) return addProduct(s * (D - d), d, S - s);
}

// 0.3 r + 0.59 g + 0.11 b. Red and blue add first, so either memory order gives the same bits.
template <class V>
struct Luminance {
  V first, last, wholeFirst, wholeLast;

  OVERPAINT_INLINE explicit Luminance(bool blueFirst)
      : first(like(V{}, blueFirst ? 0.11 : 0.3)),
        last(like(V{}, blueFirst ? 0.3 : 0.11)),
        wholeFirst(like(V{}, blueFirst ? 11 : 30)),
        wholeLast(like(V{}, blueFirst ? 30 : 11)) {}

  OVERPAINT_INLINE V operator()(const Colors<V>& c) const {
    return c.first * first + c.last * last + c.green * like(first, 0.59);
  }

  // Exact for bytes.
  OVERPAINT_INLINE V hundredths(const Colors<V>& c) const {
    return addProduct(addProduct(c.first * wholeFirst, c.last, wholeLast), c.green,
                      like(first, 59));
  }
};

template <class V>
OVERPAINT_INLINE V least(const Colors<V>& c) {
  return min(min(c.first, c.green), c.last);
}

template <class V>
OVERPAINT_INLINE V most(const Colors<V>& c) {
  return max(max(c.first, c.green), c.last);
}

// SetSat.
template <class V>
OVERPAINT_INLINE Colors<V> withSaturation(const Colors<V>& c, V range) {
  return (c - least(c)) * (range / nonzero(most(c) - least(c)));
}

// SetLum and ClipColor in one: the colour's offsets from grey shrink until all fit in 0..one.
template <class V>
OVERPAINT_INLINE Colors<V> withLuminance(const Colors<V>& c, V to, V one,
                                         const Luminance<V>& luminance) {
  const V own = luminance(c);
  const V below = to / nonzero(own - least(c));
  const V above = max(one - to, like(to, 0)) / nonzero(most(c) - own);
  const Colors<V> offset = (c - own) * min(min(below, above), like(to, 1));
  return {to + offset.first, to + offset.green, to + offset.last};
}

// Values this close are a tie. Bytes give whole numbers, and deep samples err by far less.
constexpr double kTie = 0x1p-40;

// Burn by 2 cs, or dodge by 2 cs - 1, with one division. The ends of cs decide alone.
template <class V>
OVERPAINT_INLINE V vividLight(V s, V S, V d, V D) {
  const V rest = S - s, m = min(s, rest), one = S * D;
  const V quotient = min(one, ifGreater(s, rest, d, D - d) * (S * S) / nonzero(m + m));
  const V part = ifGreater(m, like(s, 0), quotient, one);
  return ifGreater(s, rest, part, one - part);
}

// Photoshop's modes share one kernel, which picks the mode for each vector. That branch is always
// predicted, and ten kernels would add a third to the library. kLinearBurn stands for them all.
constexpr Operator kernelFor(Operator mode) {
  return mode > Operator::kLinearBurn ? Operator::kLinearBurn : mode;
}

template <class V>
OVERPAINT_INLINE Colors<V> photoshopBlend(Operator mode, const Colors<V>& s, V S,
                                          const Colors<V>& d, V D, const Luminance<V>& luminance) {
  using enum Operator;
  const V zero = like(S, 0), one = S * D;
  const auto each = [&](auto f) OVERPAINT_INLINE_LAMBDA {
    return Colors<V>{f(s.first, d.first), f(s.green, d.green), f(s.last, d.last)};
  };
  if (mode == kVividLight)
    return each([&](V cs, V cd) OVERPAINT_INLINE_LAMBDA { return vividLight(cs, S, cd, D); });
  if (mode == kDivide) {
    return each([&](V cs, V cd)
                    OVERPAINT_INLINE_LAMBDA { return min(one, cd * (S * S) / nonzero(cs)); });
  }
  if (mode >= kDarkerColor) {
    const V lead = luminance.hundredths(s) * D - luminance.hundredths(d) * S;
    const V gain = mode == kDarkerColor ? zero - lead : lead;
    return each([&](V cs, V cd) OVERPAINT_INLINE_LAMBDA {
      return ifGreater(gain, like(S, kTie), cs * D, cd * S);
    });
  }
  if (mode == kPinLight) {
    return each([&](V cs, V cd) OVERPAINT_INLINE_LAMBDA {
      const V twice = cs * (D + D);
      return min(max(cd * S, twice - one), twice);
    });
  }
  if (mode == kHardMix) {
    return each([&](V cs, V cd) OVERPAINT_INLINE_LAMBDA {
      const V least = ifGreater(cd + cd, D, like(S, -kTie), like(S, kTie));
      return ifGreater(addProduct(cd * S, cs, D) - one, least, one, zero);
    });
  }
  // The other four are cd + k cs - m, clamped to 0..1.
  const V k = mode == kSubtract ? zero - D : mode == kLinearLight ? D + D : D;
  const V m = mode == kLinearBurn || mode == kLinearLight ? one : zero;
  return each([&](V cs, V cd) OVERPAINT_INLINE_LAMBDA {
    return min(max(addProduct(cd * S, cs, k) - m, zero), one);
  });
}

// Mode is kernelFor(mode).
template <Operator Mode, class V>
OVERPAINT_INLINE Colors<V> blend(Operator mode, const Colors<V>& s, V S, const Colors<V>& d, V D,
                                 const Luminance<V>& luminance) {
  using enum Operator;
  if constexpr (Mode == kLinearBurn) {
    return photoshopBlend(mode, s, S, d, D, luminance);
  } else if constexpr (Mode == kHue) {
    return withLuminance(withSaturation(s, (most(d) - least(d)) * S), luminance(d) * S, S * D,
                         luminance);
  } else if constexpr (Mode == kSaturation) {
    return withLuminance(withSaturation(d, (most(s) - least(s)) * D), luminance(d) * S, S * D,
                         luminance);
  } else if constexpr (Mode == kColor) {
    return withLuminance(s * D, luminance(d) * S, S * D, luminance);
  } else if constexpr (Mode == kLuminosity) {
    return withLuminance(d * S, luminance(s) * D, S * D, luminance);
  } else {
    return {separable<Mode>(s.first, S, d.first, D), separable<Mode>(s.green, S, d.green, D),
            separable<Mode>(s.last, S, d.last, D)};
  }
}

}  // namespace
}  // namespace overpaint
