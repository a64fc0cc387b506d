// Between blocks and the unrounded samples that the scaler works on, which lie about zero.
//
// The cosines of a block's lowest n × n coefficients, taken at the centres of n × n cells, are
// those of a transform of that size. So a smaller transform gives the block without its fine
// detail, with no shift and no aliasing.
#pragma once

#include "jpeg/pixels/dct.h"

namespace overpaint::jpeg {
namespace {

// Without the factor of reducedFactor() on each input.
template <int Side>
OVERPAINT_INLINE void reducedInverse(Floats* f, int step) {
  const Floats sum = f[0] + f[Side / 2 * step], gap = f[0] - f[Side / 2 * step];
  if constexpr (Side == 2) {
    f[0] = sum, f[step] = gap;
  } else {
    constexpr float kCos = 0.923879533f, kSin = 0.382683432f;  // Of π/8.
    const Floats outer = f[step] * kCos + f[3 * step] * kSin;
    const Floats inner = f[step] * kSin - f[3 * step] * kCos;
    f[0] = sum + outer, f[step] = gap + inner, f[2 * step] = gap - inner, f[3 * step] = sum - outer;
  }
}

constexpr float reducedFactor(int side, int k) { return side == 4 && k % 2 ? 0.5f : 0.353553391f; }

// Each lane has a block of its own.
template <int Side>
void reduceBlocks(const Block* blocks, int count, const Scales& scales, float* samples,
                  size_t stride) {
  float factors[Side][Side];
  for (int y = 0; y < Side; y++) {
    for (int x = 0; x < Side; x++) {
      factors[y][x] = scales.steps[x * 8 + y] * reducedFactor(Side, x) * reducedFactor(Side, y);
    }
  }
  for (int b = 0; b < count; b += kStep) {
    // A word has two coefficients, and those that are wanted lie among the first.
    Floats words[4 * Side], f[Side * Side];
    for (int word = 0; word <= kAtPlace[9 * (Side - 1)] / 2; word += kStep) {
      for (int i = 0; i < kStep; i++) {
        words[word + i] =
            fromBits(load<4>(reinterpret_cast<const uint8_t*>(blocks + b + i) + 4 * word));
      }
      transpose(words + word);
    }
    for (int x = 0; x < Side; x++) {
      for (int y = 0; y < Side; y++) {
        const int k = kAtPlace[8 * x + y];
        const Pixels pair = bitsOf(words[k / 2]);
        f[y * Side + x] =
            toFloats(k % 2 ? pair & splat(0xffff0000) : shiftLeft<16>(pair)) * factors[y][x];
      }
      reducedInverse<Side>(f + x, Side);
    }
    for (int y = 0; y < Side; y++) {
      Floats* row = f + y * Side;
      reducedInverse<Side>(row, 1);
      float* to = samples + y * stride + b * Side;
      if constexpr (Side == 2) {
        interleave(row[0], row[1]);
        store(to, row[0]), store(to + kStep, row[1]);
      } else {
        interleave(row[0], row[2]), interleave(row[1], row[3]);
        interleave(row[0], row[1]), interleave(row[2], row[3]);
        for (int x = 0; x < Side; x++) store(to + x * kStep, row[x]);
      }
    }
  }
}

inline void blocksToFloats(const Block* blocks, int count, const Scales& scales, int side,
                           float* samples, size_t stride) {
  if (side == 2) return reduceBlocks<2>(blocks, count, scales, samples, stride);
  if (side == 4) return reduceBlocks<4>(blocks, count, scales, samples, stride);
  for (int b = 0; b < count; b++) {
    decodeBlock(blocks[b], scales, [&](int y, int x, Floats values) OVERPAINT_INLINE_LAMBDA {
      store(samples + y * stride + b * 8 + x, clampTo(values, -128, 127));
    });
  }
}

// The equations of JFIF (ITU-T T.871).
inline void floatsToPixels(const float* const* samples, int count, bool isRgb, uint8_t* pixels) {
  const auto level = [](Floats a) OVERPAINT_INLINE_LAMBDA {
    return bitsOf(clampTo(a, -128, 127) + (kRounder + 128));
  };
  const float *first = samples[0], *second = samples[1], *third = samples[2];
  for (int x = 0; x < count; x += kStep) {
    const Floats y = load(first + x), cb = load(second + x), cr = load(third + x);
    store<4>(pixels + 4 * x, isRgb ? assemble<0, 0>(level(y), level(cb), level(cr), splat(255))
                                   : assemble<0, 0>(level(y + cr * 1.402f),
                                                    level(y - cb * 0.344136f - cr * 0.714136f),
                                                    level(y + cb * 1.772f), splat(255)));
  }
}

}  // namespace
}  // namespace overpaint::jpeg
