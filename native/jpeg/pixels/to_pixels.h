// From blocks to RGBA with libjpeg's integer arithmetic, so that a JPEG which becomes a PNG has the
// pixels that other programs show.
#pragma once

#include "jpeg/pixels/dct.h"

namespace overpaint::jpeg {
namespace {

OVERPAINT_INLINE Pixels operator*(Pixels a, int b) { return a * splat(static_cast<uint32_t>(b)); }

// The factorisation of Loeffler, Ligtenberg and Moschytz, with factors of 13 bits. Each result is
// rounded to a multiple of 2^Bits, raised by 2³¹ to make it positive, and shifted down.
template <int Bits>
OVERPAINT_INLINE void wholeInverse(Pixels* f) {
  const Pixels bias = splat((1u << 31) + (1u << (Bits - 1)));
  const Pixels turn = (f[2] + f[6]) * 4433;
  const Pixels inner = turn - f[6] * 15137, outer = turn + f[2] * 6270;
  const Pixels sum = shiftLeft<13>(f[0] + f[4]) + bias, gap = shiftLeft<13>(f[0] - f[4]) + bias;
  const Pixels even[4] = {sum + outer, gap + inner, gap - inner, sum - outer};

  const Pixels shared = (f[1] + f[3] + f[5] + f[7]) * 9633;
  const Pixels of17 = (f[1] + f[7]) * -7373, of35 = (f[3] + f[5]) * -20995;
  const Pixels of37 = shared - (f[3] + f[7]) * 16069, of15 = shared - (f[1] + f[5]) * 3196;
  const Pixels odd[4] = {f[1] * 12299 + of17 + of15, f[3] * 25172 + of35 + of37,
                         f[5] * 16819 + of35 + of15, f[7] * 2446 + of17 + of37};
  for (int i = 0; i < 4; i++) {
    f[i] = shiftRight<Bits>(even[i] + odd[i]);
    f[7 - i] = shiftRight<Bits>(even[i] - odd[i]);
  }
}

// Vector i of a group holds that group's lanes of line i.
using Square = Pixels[kGroups][8];

OVERPAINT_INLINE void transposeSquare(const Square& from, Square& to) {
  for (int group = 0; group < kGroups; group++) {
    for (int other = 0; other < kGroups; other++) {
      Floats part[kStep];
      for (int i = 0; i < kStep; i++) part[i] = fromBits(from[group][other * kStep + i]);
      transpose(part);
      for (int i = 0; i < kStep; i++) to[other][group * kStep + i] = bitsOf(part[i]);
    }
  }
}

// Down the columns first, keeping 2 bits of fraction, and then along the rows.
inline void blocksToBytes(const Block* blocks, int count, const Scales& scales, ByteRows samples) {
  const Pixels black = splat((1 << 13) - 128), white = splat((1 << 13) + 127);
  for (int b = 0; b < count; b++) {
    const Placed placed(blocks[b]);
    Square columns, rows;
    for (int group = 0; group < kGroups; group++) {
      for (int i = 0; i < 8; i++) {
        columns[group][i] = truncate(dequantised(placed, scales, i * 8 + group * kStep));
      }
    }
    transposeSquare(columns, rows);
    for (Pixels* lines : rows) {
      wholeInverse<11>(lines);
      for (int i = 0; i < 8; i++) lines[i] = lines[i] - splat(1 << 20);
    }
    transposeSquare(rows, columns);
    alignas(32) uint8_t halves[2][32];
    for (int group = 0; group < kGroups; group++) {
      Pixels* x = columns[group];
      wholeInverse<18>(x);
      for (int i = 0; i < 8; i++) x[i] = min(max(x[i], black), white) - black;
      store<4>(halves[0] + 4 * kStep * group, assemble<0, 0>(x[0], x[1], x[2], x[3]));
      store<4>(halves[1] + 4 * kStep * group, assemble<0, 0>(x[4], x[5], x[6], x[7]));
    }
    for (int y = 0; y < 8; y++) {
      uint8_t* to = samples.data + y * samples.stride + 8 * b;
      std::memcpy(to, halves[0] + 4 * y, 4);
      std::memcpy(to + 4, halves[1] + 4 * y, 4);
    }
  }
}

inline void upsample(const uint8_t* __restrict nearer, const uint8_t* __restrict farther, int count,
                     bool twice, int evenBias, int oddBias, uint8_t* __restrict samples) {
  const auto column = [&](int x) { return static_cast<uint16_t>(3 * nearer[x] + farther[x]); };
  const auto level = [](int sixteenths) {
    return static_cast<uint8_t>(static_cast<uint16_t>(sixteenths) >> 4);
  };
  if (!twice) {
    for (int x = 0; x < count; x++) samples[x] = level(4 * column(x) + evenBias);
    return;
  }
  for (int x = 0; x < count; x++) {
    samples[2 * x] = level(3 * column(x) + column(x - 1) + evenBias);
    samples[2 * x + 1] = level(3 * column(x) + column(x + 1) + oddBias);
  }
}

// The equations of JFIF (ITU-T T.871), with factors of 16 bits. Adding 256 levels keeps each sum
// positive, and leaves its low byte as it is.
inline void bytesToPixels(const uint8_t* const* samples, int count, bool isRgb, uint8_t* pixels) {
  const uint8_t *first = samples[0], *second = samples[1], *third = samples[2];
  for (int x = 0; x < count; x += kStep) {
    const Pixels y = load<1>(first + x), cb = load<1>(second + x), cr = load<1>(third + x);
    const auto level = [&](Pixels chroma, int factors) OVERPAINT_INLINE_LAMBDA {
      const Pixels bias = splat(static_cast<uint32_t>((256 << 16) + 32768 - 128 * factors));
      return min(max(y + shiftRight<16>(chroma + bias), splat(256)), splat(511));
    };
    store<4>(pixels + 4 * x, isRgb ? assemble<0, 0>(y, cb, cr, splat(255))
                                   : assemble<0, 0>(level(cr * 91881, 91881),
                                                    level(cb * -22554 - cr * 46802, -22554 - 46802),
                                                    level(cb * 116130, 116130), splat(255)));
  }
}

inline void transformRow(const ColorTransform& shared, uint8_t* pixels, int count) {
  constexpr int kBatch = 64;
  const ColorTransform transform = shared;
  alignas(64) float lights[3][kBatch] = {};
  alignas(64) uint32_t steps[3][kBatch];
  for (; count > 0; count -= kBatch) {
    const int width = count < kBatch ? count : kBatch;
    for (int x = 0; x < width; x++) {
      for (int c = 0; c < 3; c++) lights[c][x] = transform.lights[c][pixels[4 * x + c]];
    }
    for (int c = 0; c < 3; c++) {
      const float* by = transform.matrix[c];
      for (int x = 0; x < width; x += kStep) {
        const Floats zero = splatFloat(0), one = splatFloat(1);
        const Floats light =
            load(lights[0] + x) * by[0] + load(lights[1] + x) * by[1] + load(lights[2] + x) * by[2];
        const Floats root = squareRoot(min(ifGreater(light, zero, light, zero), one));
        store<4>(reinterpret_cast<uint8_t*>(steps[c] + x), truncate(root * kByteRootSteps + 0.5f));
      }
    }
    for (int x = 0; x < width; x++, pixels += 4) {
      for (int c = 0; c < 3; c++)
        pixels[c] = static_cast<uint8_t>(transform.levels[c][steps[c][x]]);
    }
  }
}

}  // namespace
}  // namespace overpaint::jpeg
