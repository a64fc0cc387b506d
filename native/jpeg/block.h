// The pixel kernels include this with their own instruction-set flags, so it holds no function.
#pragma once

#include <cstdint>

namespace overpaint::jpeg {

// The quantised coefficients of 8×8 samples, in the file's zigzag order. Only the cosine transforms
// need another, and most blocks meet at most one of those.
struct alignas(32) Block {
  int16_t at[64];
};

// The most that 8-bit samples give, and that a baseline Huffman table can code.
constexpr int kLargestCoefficient = 1023;

// The place of each coefficient for a transform: its column × 8 + row, so that a transform needs
// one transposition and not two.
constexpr uint8_t kZigzag[64] = {0,  8,  1,  2,  9,  16, 24, 17, 10, 3,  4,  11, 18, 25, 32, 40,
                                 33, 26, 19, 12, 5,  6,  13, 20, 27, 34, 41, 48, 56, 49, 42, 35,
                                 28, 21, 14, 7,  15, 22, 29, 36, 43, 50, 57, 58, 51, 44, 37, 30,
                                 23, 31, 38, 45, 52, 59, 60, 53, 46, 39, 47, 54, 61, 62, 55, 63};

// The reverse: which coefficient is at each place.
constexpr uint8_t kAtPlace[64] = {0,  2,  3,  9,  10, 20, 21, 35, 1,  4,  8,  11, 19, 22, 34, 36,
                                  5,  7,  12, 18, 23, 33, 37, 48, 6,  13, 17, 24, 32, 38, 47, 49,
                                  14, 16, 25, 31, 39, 46, 50, 57, 15, 26, 30, 40, 45, 51, 56, 58,
                                  27, 29, 41, 44, 52, 55, 59, 62, 28, 42, 43, 53, 54, 60, 61, 63};

enum class ColorModel : uint8_t { kGray, kYCbCr, kRgb };

}  // namespace overpaint::jpeg
