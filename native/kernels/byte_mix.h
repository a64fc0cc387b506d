// Operator::kMix on 8-bit pixels, whose source has the target's form of alpha. With k the opacity
// and mask as a byte, every premultiplied sample becomes (s k + d (255 - k)) / 255, rounded once.
#pragma once

#include "kernels/byte_straight.h"

namespace overpaint {
namespace {

OVERPAINT_INLINE Pixels mixPixels(Pixels s, Pixels target, Pixels k, bool premultiplied) {
  const Pixels d = premultiplied ? clampToAlpha(target) : target, all = ~splat(0);
  const Pixels mixed =
      premultiplied || allOpaque(s & d)
          ? mixBytes(d, s, shiftLeft<24>(k))
          : weightedMean(s, mulSmall(alphaOf(s), k), d, mulSmall(alphaOf(d), k ^ splat(255)));
  return select(lacks(k, all), target, select(lacks(s ^ d, all), target, zeroIfClear(mixed)));
}

void mixRows(const Rows& given, const Adjustment& adjustment, const Setup& setup) {
  const Rows rows = given;
  const uint32_t pattern = adjustment.order;
  const bool premultiplied = setup.targetPremultiplied, masked = rows.mask.data != nullptr;
  const Pixels opacity = alphaOf(scaleBytes(splat(kAlphaBits), splatWide(adjustment.factors)));
  for (size_t y = 0; y < rows.height; y++) {
    for (size_t x = 0; x < rows.width; x += kLanes) {
      const size_t count = rows.width - x;
      const bool whole = count >= kLanes;
      const uint8_t* source = rows.source.row(y) + x * 4;
      uint8_t* target = rows.target.row(y) + x * 4;
      Pixels k = opacity;
      if (masked) {
        const uint8_t* levels = rows.mask.row(y) + x;
        k = div255(mulSmall(k, whole ? load<1>(levels) : loadPart<1>(levels, count)));
      }
      const Pixels result =
          mixPixels(shuffle(whole ? load<4>(source) : loadPart<4>(source, count), pattern),
                    whole ? load<4>(target) : loadPart<4>(target, count), k, premultiplied);
      whole ? store<4>(target, result) : storePart<4>(target, result, count);
    }
  }
}

}  // namespace
}  // namespace overpaint
