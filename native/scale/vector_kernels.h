// output[i] = Σ weight[i][t] × input[first[i] + t], down the columns and then along the rows.
//
// A lane holds one output, whose terms are multiplied and added in the order of t with no fused
// step. So every vector width gives the same bits. Samples are floats because 24 bits hold a colour
// times its alpha exactly, which 16-bit fixed point does not, and because the cosine transforms on
// either side take floats as they are.
#pragma once

#include "scale/kernels.h"

namespace overpaint::scale {
namespace {

constexpr int kStep = static_cast<int>(kLanes);

OVERPAINT_INLINE Floats clampTo(Floats a, float low, float high) {
  return min(max(a, splatFloat(low)), splatFloat(high));
}

// All sums take a few columns in turn, so that each input comes into the first-level cache once.
void addRows(const RowSum* sums, size_t count, size_t stride, int width) {
  // Enough independent sums to hide the latency of an addition.
  constexpr int kSums = 8;
  static_assert(kRowUnit % (kSums * kStep) == 0);
  for (int x = 0; x < width; x += kSums * kStep) {
    for (size_t n = 0; n < count; n++) {
      const RowSum each = sums[n];
      float* const to = each.sums + x;
      Floats sum[kSums];
      for (int i = 0; i < kSums; i++) sum[i] = each.isFresh ? splatFloat(0) : load(to + i * kStep);
      const float* row = each.rows + x;
      for (int t = 0; t < each.count; t++, row += stride) {
        const Floats weight = splatFloat(each.weights[t]);
        for (int i = 0; i < kSums; i++) sum[i] = sum[i] + weight * load(row + i * kStep);
      }
      for (int i = 0; i < kSums; i++) store(to + i * kStep, sum[i]);
    }
  }
}

// Once the rows are transposed, a vector holds one column of them, and a window needs no shuffle.
void filterRows(const float* const* rows, const Columns& shared, float* scratch, FloatRows out) {
  const Columns columns = shared;
  for (int top = 0; top < kGroup; top += kStep) {
    for (int g = 0, x = 0; g < columns.groupCount; g++) {
      const Group& group = columns.groups[g];
      // Columns are transposed only as they are needed, and so are still in the cache then.
      for (; x < group.end; x += kStep) {
        Floats square[kStep];
        for (int i = 0; i < kStep; i++) square[i] = load(rows[top + i] + x);
        transpose(square);
        for (int i = 0; i < kStep; i++) store(scratch + size_t{kStep} * (x + i), square[i]);
      }
      const float* weights = columns.weights + group.weights;
      const float* from[kGroup];
      Floats sum[kGroup];
      for (int j = 0; j < kGroup; j++) {
        from[j] = scratch + size_t{kStep} * group.first[j];
        sum[j] = splatFloat(0);
      }
      for (size_t at = 0, end = size_t{kStep} * group.taps; at < end; at += kStep) {
        for (int j = 0; j < kGroup; j++)
          sum[j] = sum[j] + splatFloat(weights[j]) * load(from[j] + at);
        weights += kGroup;
      }
      for (int left = 0; left < kGroup; left += kStep) {
        transpose(sum + left);
        for (int i = 0; i < kStep; i++) {
          store(out.data + (top + i) * out.stride + g * kGroup + left,
                clampTo(sum[left + i], columns.low, columns.high));
        }
      }
    }
  }
}

void split(const uint8_t* pixels, int count, int channels, bool weighted, float* const* planes) {
  const Pixels byte = splat(255);
  for (int x = 0; x < count; x += kStep) {
    const uint8_t* at = pixels + size_t{4} * x;
    const Pixels rgba = x + kStep <= count ? load<4>(at) : loadPart<4>(at, count - x);
    const Floats alpha = toFloats(shiftRight<24>(rgba)), weight = weighted ? alpha : splatFloat(1);
    store(planes[0] + x, toFloats(rgba & byte) * weight);
    store(planes[1] + x, toFloats(shiftRight<8>(rgba) & byte) * weight);
    store(planes[2] + x, toFloats(shiftRight<16>(rgba) & byte) * weight);
    if (channels == 4) store(planes[3] + x, alpha);
  }
}

// Colours are divided by alpha before that is rounded or clamped, so a flat colour stays exact
// however faint it is. Where alpha rounds to 0, they are 0.
void join(const float* const* planes, int count, int channels, bool weighted, uint8_t* pixels) {
  const Floats half = splatFloat(0.5f), one = splatFloat(1);
  const auto level = [&](Floats a)
                         OVERPAINT_INLINE_LAMBDA { return truncate(clampTo(a, 0, 255) + half); };
  for (int x = 0; x < count; x += kStep) {
    const Floats alpha = channels == 4 ? load(planes[3] + x) : splatFloat(255);
    const Floats by =
        weighted ? ifGreater(half, alpha, splatFloat(0), one / max(alpha, half)) : one;
    store<4>(pixels + size_t{4} * x,
             assemble<0, 0>(level(load(planes[0] + x) * by), level(load(planes[1] + x) * by),
                            level(load(planes[2] + x) * by), level(alpha)));
  }
}

constexpr Kernels kKernels = {addRows, filterRows, split, join};

}  // namespace
}  // namespace overpaint::scale
