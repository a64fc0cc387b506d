// The 8×8 cosine transform of T.81 annex A.3.3, by the factorisation of Arai, Agui and Nakajima. It
// uses only + − × in a fixed order, and so gives the same bits at any vector width.
#pragma once

#include "jpeg/pixels/canvas.h"

namespace overpaint::jpeg {
namespace {

constexpr int kStep = static_cast<int>(kLanes), kGroups = 8 / kStep;

// Far above what 8-bit samples give. It keeps every later value within an int.
constexpr float kLargestProduct = 8191;

// Near 1.5 × 2²³ floats are whole numbers, so adding this rounds any |value| < 2²², and leaves the
// result in the sum's low bits.
constexpr float kRounder = 12582912.0f;

OVERPAINT_INLINE Floats operator*(Floats a, float b) { return a * splatFloat(b); }
OVERPAINT_INLINE Floats operator+(Floats a, float b) { return a + splatFloat(b); }

OVERPAINT_INLINE Floats clampTo(Floats a, float low, float high) {
  return min(max(a, splatFloat(low)), splatFloat(high));
}

OVERPAINT_INLINE Floats rounded(Floats a) { return a + kRounder + -kRounder; }

// Gives them × 65536.
OVERPAINT_INLINE Floats loadCoefficients(const int16_t* at) {
  return toFloats(shiftLeft<16>(load<2>(reinterpret_cast<const uint8_t*>(at))));
}

OVERPAINT_INLINE void storeCoefficients(int16_t* at, Floats a) {
  const Floats codable = clampTo(a, -kLargestCoefficient, kLargestCoefficient);
  store<2>(reinterpret_cast<uint8_t*>(at), bitsOf(codable + kRounder));
}

struct Eight {
  Floats at[8];
};

OVERPAINT_INLINE Eight inverse(const Eight& in) {
  const Floats* f = in.at;
  const Floats sum04 = f[0] + f[4], gap04 = f[0] - f[4], sum26 = f[2] + f[6];
  const Floats turn26 = (f[2] - f[6]) * 1.414213562f - sum26;
  const Floats even0 = sum04 + sum26, even1 = gap04 + turn26;
  const Floats even2 = gap04 - turn26, even3 = sum04 - sum26;

  const Floats sum53 = f[5] + f[3], gap53 = f[5] - f[3], sum17 = f[1] + f[7], gap17 = f[1] - f[7];
  const Floats shared = (gap53 + gap17) * 1.847759065f;
  const Floats odd0 = sum17 + sum53;
  const Floats odd1 = shared - gap53 * 2.613125930f - odd0;
  const Floats odd2 = (sum17 - sum53) * 1.414213562f - odd1;
  const Floats odd3 = shared - gap17 * 1.082392200f - odd2;
  return {{even0 + odd0, even1 + odd1, even2 + odd2, even3 + odd3, even3 - odd3, even2 - odd2,
           even1 - odd1, even0 - odd0}};
}

OVERPAINT_INLINE Eight forward(const Eight& in) {
  const Floats* s = in.at;
  const Floats sum0 = s[0] + s[7], sum1 = s[1] + s[6], sum2 = s[2] + s[5], sum3 = s[3] + s[4];
  const Floats gap0 = s[0] - s[7], gap1 = s[1] - s[6], gap2 = s[2] - s[5], gap3 = s[3] - s[4];

  const Floats outer = sum0 + sum3, inner = sum1 + sum2, outerGap = sum0 - sum3;
  const Floats turn = (sum1 - sum2 + outerGap) * 0.707106781f;

  const Floats low = gap3 + gap2, middle = (gap2 + gap1) * 0.707106781f, high = gap1 + gap0;
  const Floats shared = (low - high) * 0.382683433f;
  const Floats lowTurn = low * 0.541196100f + shared, highTurn = high * 1.306562965f + shared;
  const Floats plus = gap0 + middle, minus = gap0 - middle;
  return {{outer + inner, plus + highTurn, outerGap + turn, minus - lowTurn, outer - inner,
           minus + lowTurn, outerGap - turn, plus - highTurn}};
}

// Transforms the vectors load(i, lane) for i from 0 to 7, transposes them, transforms them again
// and gives them to store(i, lane, vector).
template <bool Forward, class Load, class Store>
OVERPAINT_INLINE void transformBlock(Load load, Store store) {
  Eight transposed[kGroups];
  for (int group = 0; group < kGroups; group++) {
    Eight values;
    for (int i = 0; i < 8; i++) values.at[i] = load(i, group * kStep);
    values = Forward ? forward(values) : inverse(values);
    for (int other = 0; other < kGroups; other++) transpose(values.at + other * kStep);
    for (int i = 0; i < 8; i++) transposed[i / kStep].at[group * kStep + i % kStep] = values.at[i];
  }
  for (int group = 0; group < kGroups; group++) {
    const Eight values = Forward ? forward(transposed[group]) : inverse(transposed[group]);
    for (int i = 0; i < 8; i++) store(i, group * kStep, values.at[i]);
  }
}

// A block's coefficients, each at its place for a transform.
struct alignas(32) Placed {
  Placed() = default;
  OVERPAINT_INLINE explicit Placed(const Block& block) { reorder<kAtPlace>(block.at, at); }
  OVERPAINT_INLINE void copyTo(Block& block) const { reorder<kZigzag>(at, block.at); }

  int16_t at[64];
};

OVERPAINT_INLINE Floats dequantised(const Placed& block, const Scales& scales, int at) {
  const Floats product = loadCoefficients(block.at + at) * load(scales.steps + at);
  return clampTo(product, -kLargestProduct, kLargestProduct);
}

// Calls store(y, x, samples) for all of a block.
template <class Store>
OVERPAINT_INLINE void decodeBlock(const Block& block, const Scales& scales, Store store) {
  const Placed placed(block);
  const auto scaled = [&](int column, int row) OVERPAINT_INLINE_LAMBDA {
    return dequantised(placed, scales, column * 8 + row) * load(scales.inverse + column * 8 + row);
  };
  transformBlock<false>(scaled, store);
}

inline void blocksToSamples(const Block* blocks, int count, const Scales& scales, SampleRow* rows) {
  for (int b = 0; b < count; b++) {
    decodeBlock(blocks[b], scales, [&](int y, int x, Floats samples) OVERPAINT_INLINE_LAMBDA {
      store(rows[y] + b * 8 + x, samples);
    });
  }
}

OVERPAINT_INLINE const float* floatsOf(const SampleRow* rows) {
  return reinterpret_cast<const float*>(rows);
}

// Calls put(place, quotients) for the coefficients of some samples, divided by their quantisers.
template <class Put>
OVERPAINT_INLINE void divideBlock(const float* samples, size_t stride, const Scales& scales,
                                  Put put) {
  transformBlock<true>([&](int y, int x)
                           OVERPAINT_INLINE_LAMBDA { return load(samples + y * stride + x); },
                       [&](int column, int row, Floats values) OVERPAINT_INLINE_LAMBDA {
                         put(column * 8 + row, values * load(scales.forward + column * 8 + row));
                       });
}

inline void floatsToBlocks(const float* samples, size_t stride, int count, const Scales& scales,
                           Block* blocks) {
  for (int b = 0; b < count; b++) {
    Placed placed;
    divideBlock(samples + b * 8, stride, scales,
                [&](int at, Floats quotients)
                    OVERPAINT_INLINE_LAMBDA { storeCoefficients(placed.at + at, quotients); });
    placed.copyTo(blocks[b]);
  }
}

// A coefficient c becomes c + round(DCT(change) / q). The transform is linear, so that is
// round(DCT(samples + change) / q), and a block without change stays exactly as it is.
inline void addToBlocks(const SampleRow* changes, int count, const Scales& scales, Block* blocks) {
  for (int b = 0; b < count; b++) {
    Placed sums(blocks[b]);
    Pixels changed = splat(0);
    divideBlock(floatsOf(changes) + b * 8, kCanvasWidth, scales,
                [&](int at, Floats quotients) OVERPAINT_INLINE_LAMBDA {
                  const Floats steps = rounded(quotients);
                  changed = changed | bitsOf(steps);
                  storeCoefficients(sums.at + at,
                                    loadCoefficients(sums.at + at) * 0x1p-16f + steps);
                });
    if (!allLack(changed, splat(0xffffffff))) sums.copyTo(blocks[b]);
  }
}

// Ties are common here, as both quantisers are whole numbers. They go toward zero, which takes
// fewer bits and is where the true value more often lay.
inline void requantise(const Block* from, Block* to, int count, const Scales& old,
                       const Scales& now) {
  // More than the rounding of a ratio, and less than the gap between a tie and any other quotient.
  constexpr float kTowardZero = 1 - 0x1p-20f;
  // A lane has two coefficients.
  alignas(32) float ratios[2][32];
  for (int at = 0; at < 64; at++) {
    ratios[at % 2][at / 2] =
        old.steps[kZigzag[at]] / now.steps[kZigzag[at]] * (0x1p-16f * kTowardZero);
  }
  const auto scaled = [](Pixels high, const float* ratio) OVERPAINT_INLINE_LAMBDA {
    return bitsOf(clampTo(toFloats(high) * load(ratio), -kLargestCoefficient, kLargestCoefficient) +
                  kRounder);
  };
  for (int b = 0; b < count; b++) {
    for (int at = 0; at < 32; at += kStep) {
      const Pixels pairs = load<4>(reinterpret_cast<const uint8_t*>(from[b].at + 2 * at));
      const Pixels even = scaled(shiftLeft<16>(pairs), ratios[0] + at);
      const Pixels odd = scaled(pairs & splat(0xffff0000), ratios[1] + at);
      store<4>(reinterpret_cast<uint8_t*>(to[b].at + 2 * at),
               (even & splat(0xffff)) | shiftLeft<16>(odd));
    }
  }
}

}  // namespace
}  // namespace overpaint::jpeg
