// The kernels, written once over a vector type V. A target includes its own type first.
#pragma once

#include "png/kernels.h"
#include "png/simd/scalar.h"

namespace overpaint::png {
namespace {

// Paeth's predictor is whichever of left, above and corner is nearest to left + above − corner, the
// corner losing ties. With the corner between the other two, `under` above the lower and `over`
// below the higher, the distances are over, under and |over − under|. So the higher wins if
// 2·under ≤ over, and the lower if 2·over ≤ under. With the corner outside, one of the two
// saturates to 0, which picks the farther from the corner, as it should.
template <class V>
OVERPAINT_INLINE V paeth(V left, V above, V corner) {
  const V low = lesser(left, above), high = greater(left, above);
  const V under = minusOrZero(corner, low), over = minusOrZero(high, corner);
  return ifAtMost(under, minusOrZero(over, under), high,
                  ifAtMost(over, minusOrZero(under, over), low, corner));
}

template <Filter F, class V>
OVERPAINT_INLINE V residual(V value, V left, V above, V corner) {
  if constexpr (F == Filter::kSub) return minus(value, left);
  if constexpr (F == Filter::kUp) return minus(value, above);
  if constexpr (F == Filter::kAverage) return minus(value, average(left, above));
  if constexpr (F == Filter::kPaeth) return minus(value, paeth(left, above, corner));
  return value;
}

// `at` is past the first pixel.
template <Filter F, class V>
OVERPAINT_INLINE V residualAt(const Row& row, size_t at) {
  const size_t before = at - row.pixelBytes;
  return residual<F>(V::load(row.data + at), V::load(row.data + before), V::load(row.above + at),
                     V::load(row.above + before));
}

template <Filter F, class V>
void filterWith(const Row row, uint8_t* out) {
  size_t at = 0;
  for (; at < row.pixelBytes; at++) {
    store(out + at, residual<F>(Byte{row.data[at]}, Byte{0}, Byte{row.above[at]}, Byte{0}));
  }
  if (row.bytes - at < V::kWidth) {
    for (; at < row.bytes; at++) store(out + at, residualAt<F, Byte>(row, at));
    return;
  }
  const size_t last = row.bytes - V::kWidth;
  for (; at < last; at += V::kWidth) store(out + at, residualAt<F, V>(row, at));
  store(out + last, residualAt<F, V>(row, last));
}

template <class V>
void filterRow(Filter filter, const Row& row, uint8_t* out) {
  constexpr void (*kByFilter[])(Row, uint8_t*) = {
      filterWith<Filter::kNone, V>, filterWith<Filter::kSub, V>, filterWith<Filter::kUp, V>,
      filterWith<Filter::kAverage, V>, filterWith<Filter::kPaeth, V>};
  kByFilter[static_cast<size_t>(filter)](row, out);
}

// A pixel depends on the one before it, so a vector holds one pixel in its first lanes. What the
// other lanes store is overwritten by the next. Adding a prediction is taking it from the negative.
template <Filter F, class V>
void unfilterWith(const Row row, uint8_t* out) {
  const V zero = {};
  const size_t step = F == Filter::kNone || F == Filter::kUp ? V::kWidth : row.pixelBytes;
  for (size_t lane = 0; lane < step; lane += V::kWidth) {
    V left = zero, corner = zero;
    for (size_t at = lane; at < row.bytes; at += step) {
      const V above = V::load(row.above + at), negative = minus(zero, V::load(row.data + at));
      left = minus(zero, residual<F>(negative, left, above, corner));
      store(out + at, left);
      corner = above;
    }
  }
}

template <class V>
void unfilterRow(Filter filter, const Row& row, uint8_t* out) {
  constexpr void (*kByFilter[])(Row, uint8_t*) = {
      unfilterWith<Filter::kNone, V>, unfilterWith<Filter::kSub, V>, unfilterWith<Filter::kUp, V>,
      unfilterWith<Filter::kAverage, V>, unfilterWith<Filter::kPaeth, V>};
  kByFilter[static_cast<size_t>(filter)](row, out);
}

// The filter with the least sum of magnitudes, as the PNG specification suggests.
template <class V>
Filter chooseFilter(const Row& row) {
  // Whole groups only, so that every width of vector sees the same bytes.
  constexpr size_t kGroup = 32;
  const size_t end = row.bytes - (row.bytes - row.pixelBytes) % kGroup;
  if (end == row.pixelBytes) return Filter::kPaeth;
  typename V::Sums none{}, sub{}, up{}, mean{}, nearest{};
  for (size_t at = row.pixelBytes; at < end; at += V::kWidth) {
    none = plus(none, magnitude(residualAt<Filter::kNone, V>(row, at)));
    sub = plus(sub, magnitude(residualAt<Filter::kSub, V>(row, at)));
    up = plus(up, magnitude(residualAt<Filter::kUp, V>(row, at)));
    mean = plus(mean, magnitude(residualAt<Filter::kAverage, V>(row, at)));
    nearest = plus(nearest, magnitude(residualAt<Filter::kPaeth, V>(row, at)));
  }
  uint32_t sums[] = {total(none), total(sub), total(up), total(mean), total(nearest)};
  for (size_t at = 0; at < row.pixelBytes; at++) {
    const Byte value = {row.data[at]}, above = {row.above[at]};
    const Byte predictions[] = {{0}, {0}, above, average({0}, above), above};
    for (size_t i = 0; i < 5; i++) sums[i] = plus(sums[i], magnitude(minus(value, predictions[i])));
  }
  size_t best = 0;
  for (size_t i = 1; i < 5; i++) best = sums[i] < sums[best] ? i : best;
  return static_cast<Filter>(best);
}

// a = 1 + Σ bytes, and b = Σ of a after each byte. A vector of n bytes adds to b the old a n times,
// and its own bytes n, n − 1, … 1 times.
template <class V>
uint32_t adler32(const uint8_t* data, size_t bytes) {
  constexpr uint64_t kModulus = 65521;
  // 255 · 4096² / 2 fits 32 bits.
  constexpr size_t kStretch = 4096;
  static constexpr uint8_t kCountdown[] = {32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22,
                                           21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11,
                                           10, 9,  8,  7,  6,  5,  4,  3,  2,  1};
  const V weights = V::load(kCountdown + sizeof kCountdown - V::kWidth);
  uint64_t a = 1, b = 0;
  while (bytes >= V::kWidth) {
    const size_t count = bytes < kStretch ? bytes - bytes % V::kWidth : kStretch;
    typename V::Sums sums{}, earlier{}, weighted{};
    for (size_t at = 0; at < count; at += V::kWidth) {
      const V vector = V::load(data + at);
      earlier = plus(earlier, sums);
      sums = plus(sums, vector);
      weighted = plusProducts(weighted, vector, weights);
    }
    b = (b + a * count + uint64_t{total(earlier)} * V::kWidth + total(weighted)) % kModulus;
    a = (a + total(sums)) % kModulus;
    data += count;
    bytes -= count;
  }
  for (size_t at = 0; at < bytes; at++) b += a += data[at];
  return static_cast<uint32_t>(b % kModulus << 16 | a % kModulus);
}

template <class V>
size_t commonLength(const uint8_t* a, const uint8_t* b, size_t limit) {
  for (size_t at = 0; at < limit; at += V::kWidth) {
    const size_t equal = firstDifference(V::load(a + at), V::load(b + at));
    if (equal < V::kWidth) return at + equal < limit ? at + equal : limit;
  }
  return limit;
}

template <class V>
constexpr Kernels kernelsOver() {
  static_assert(V::kWidth <= kOverread);
  return {chooseFilter<V>, filterRow<V>, unfilterRow<V>, adler32<V>, commonLength<V>};
}

}  // namespace
}  // namespace overpaint::png
