// Reads a run of pixels from a source in perspective. The positions are clamped to the source as
// all others are. lib/backend/ts/perspective.ts mirrors the arithmetic, as equal bytes require.
//
// Each position is divided out in doubles, and rounded to 2^-24. The target's pixel spans s of the
// source's along an axis, where s is the length of that coordinate's gradient, taken in the middle
// of each 16 columns. Where s passes the axis's limit, the pixel is the mean of ceil(s) bilinear
// samples spread evenly over s - 1 pixels. They are at most a pixel apart, so they miss nothing,
// and there are about as many in all as the source has pixels.
#pragma once

#include "kernels/sampler.h"

namespace overpaint {
namespace {

class PerspectiveRun {
 public:
  // The run starts at (x, y), counted from the step's origin.
  PerspectiveRun(const Surface& source, const Transform& transform, int64_t x, int64_t y,
                 int32_t count)
      : source_(source),
        transform_(transform),
        perspective_(transform.perspective),
        x_(x),
        count_(count),
        rowU_(alongRow(perspective_.u, y)),
        rowV_(alongRow(perspective_.v, y)),
        rowW_(alongRow(perspective_.w, y)) {
    static constexpr double kIndices[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    const Doubles perU = splatDouble(perspective_.u.perX), perV = splatDouble(perspective_.v.perX);
    const Doubles perW = splatDouble(perspective_.w.perX);
    const Doubles u = splatDouble(rowU_), v = splatDouble(rowV_), w = splatDouble(rowW_);
    Doubles columns = splatDouble(static_cast<double>(x)) + load(kIndices);
    // A vector may start at the last pixel.
    const size_t padded = (count + 2 * kLanes - 2) / kLanes * kLanes;
    alignas(64) double us[kPadded], vs[kPadded];
    for (size_t i = 0; i < padded; i += kDoubleLanes) {
      const Doubles inverse = splatDouble(1) / max(w + columns * perW, splatDouble(kMinW));
      store(us + i, rounded((u + columns * perU) * inverse));
      store(vs + i, rounded((v + columns * perV) * inverse));
      columns = columns + splatDouble(kDoubleLanes);
    }
    u_.split(us, padded, transform.across.start), v_.split(vs, padded, transform.down.start);
  }

  // Writes floats or bytes, as the source has. Of bytes, it may write a vector too many.
  void sample(float* out) {
    auto* bytes = reinterpret_cast<uint8_t*>(out);
    const bool deep = source_.depth == Depth::kFloat;
    if (transform_.nearest) return deep ? nearestFloats(out) : nearestBytes(bytes);
    if (!deep && isSurelySingle()) return singleBytes(0, count_, bytes);
    // Pixels that need one sample are batched, starting at `single`, since long runs are quicker.
    size_t single = 0;
    for (size_t i = 0, end; i < count_; i = end) {
      const int64_t column = x_ + static_cast<int64_t>(i), block = column & -kBlock;
      end = i + static_cast<size_t>(block + kBlock - column);
      if (end > count_) end = count_;
      Spread across, down;
      spreadsAt(static_cast<double>(block) + (kBlock - 1) / 2.0, across, down);
      if (deep) {
        meanFloats(i, end, across, down, out);
      } else if (across.count * down.count > 1) {
        singleBytes(single, i, bytes);
        meanBytes(i, end, across, down, bytes);
        single = end;
      }
    }
    if (!deep) singleBytes(single, count_, bytes);
  }

 private:
  static constexpr int64_t kBlock = 16;
  static constexpr size_t kPadded = kLongestRun + 16;
  // Pixels on an edge may lie beyond the horizon. These keep their positions finite.
  static constexpr double kMinW = 0x1p-100, kMaxPosition = 0x1p26;
  // A pixel takes in no more of the source than this, which bounds its time.
  static constexpr double kMaxFootprint = 48;

  OVERPAINT_INLINE static double alongRow(const LinearForm& form, int64_t y) {
    return form.at + static_cast<double>(y) * form.perY;
  }

  // Leaves the position, in fixed point and raised by 2^51, as the bits of the double's fraction.
  OVERPAINT_INLINE static Doubles rounded(Doubles position) {
    return min(max(position, splatDouble(-kMaxPosition)), splatDouble(kMaxPosition)) +
           splatDouble(0x1.8p28);
  }

  // One coordinate of each pixel, in the form that Positions takes.
  struct Coordinates {
    alignas(64) uint32_t wholes[kPadded], parts[kPadded];

    OVERPAINT_INLINE void split(const double* positions, size_t count, int64_t start) {
      constexpr uint64_t kZero = 0x41b8000000000000;  // The bits of rounded(0).
      const uint64_t shift = start + (uint64_t{Positions::kBias} << kFractionBits) - kZero;
      for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        std::memcpy(&bits, positions + i, sizeof bits);
        wholes[i] = static_cast<uint32_t>((bits + shift) >> kFractionBits);
        parts[i] = static_cast<uint32_t>(bits + shift) & (kWholePixel - 1);
      }
    }

    OVERPAINT_INLINE Positions vector(size_t i, int32_t offset, int32_t last) const {
      const auto get = [&](const uint32_t* p) {
        return load<4>(reinterpret_cast<const uint8_t*>(p + i));
      };
      return {get(wholes) + splat(offset >> kFractionBits),
              get(parts) + splat(offset & (kWholePixel - 1)), last};
    }

    OVERPAINT_INLINE uint64_t at(size_t i) const {
      return (uint64_t{wholes[i]} - Positions::kBias) * kWholePixel + parts[i];
    }
  };

  // Samples on one axis, which lie evenly about the position and 2 halfStep apart.
  struct Spread {
    int32_t count = 1, halfStep = 0;

    OVERPAINT_INLINE int32_t offset(int32_t i) const { return (2 * i + 1 - count) * halfStep; }
  };

  OVERPAINT_INLINE void spreadsAt(double x, Spread& across, Spread& down) const {
    const LinearForm& w = perspective_.w;
    const double depth = rowW_ + x * w.perX, inverse = 1 / (depth > kMinW ? depth : kMinW);
    const auto spread = [&](const LinearForm& form, double row, double limit) -> Spread {
      const double at = (row + x * form.perX) * inverse;
      const double perX = (form.perX - at * w.perX) * inverse;
      const double perY = (form.perY - at * w.perY) * inverse;
      const double square = perX * perX + perY * perY;
      if (square <= limit * limit) return {};
      double lanes[kDoubleLanes];
      store(lanes, min(squareRoot(splatDouble(square)), splatDouble(kMaxFootprint)));
      const double span = lanes[0];
      const int32_t whole = static_cast<int32_t>(span), count = whole + (whole < span);
      if (count < 2) return {};
      return {count, static_cast<int32_t>((span - 1) / (count - 1) * (kWholePixel / 2))};
    };
    across = spread(perspective_.u, rowU_, perspective_.limitU);
    down = spread(perspective_.v, rowV_, perspective_.limitV);
  }

  // Whether the whole run needs one sample a pixel, which spares testing each block. Along a row, a
  // gradient is a linear function over w^2, so its length is at most the greater numerator at the
  // ends over the lesser w^2.
  OVERPAINT_INLINE bool isSurelySingle() const {
    const LinearForm& w = perspective_.w;
    const double ends[2] = {static_cast<double>(x_ - kBlock / 2),
                            static_cast<double>(x_ + static_cast<int64_t>(count_) + kBlock / 2)};
    const double first = rowW_ + ends[0] * w.perX, last = rowW_ + ends[1] * w.perX;
    const double least = first < last ? first : last;
    const auto within = [&](const LinearForm& form, double row, double limit) {
      const double bound = 0.999 * limit * least * least;
      for (const double x : ends) {
        const double at = row + x * form.perX, depth = rowW_ + x * w.perX;
        const double perX = form.perX * depth - at * w.perX, perY = form.perY * depth - at * w.perY;
        if (!(perX * perX + perY * perY < bound * bound)) return false;
      }
      return true;
    };
    return least > kMinW && within(perspective_.u, rowU_, perspective_.limitU) &&
           within(perspective_.v, rowV_, perspective_.limitV);
  }

  OVERPAINT_INLINE Pixels stride() const { return splat(static_cast<uint32_t>(source_.stride)); }

  void nearestBytes(uint8_t* out) {
    for (size_t i = 0; i < count_; i += kLanes) {
      taps_.offsets.set(i, offsetsOf(u_.vector(i, kWholePixel / 2, source_.width - 1),
                                     v_.vector(i, kWholePixel / 2, source_.height - 1), stride()));
    }
    copyPixels(source_.data, taps_.offsets.at, count_, out);
  }

  void nearestFloats(float* out) const {
    for (size_t i = 0; i < count_; i++) copyNearest(source_, u_.at(i), v_.at(i), out + 4 * i);
  }

  // For prefetching: the offset in bytes to this pixel's samples eight rows later.
  OVERPAINT_INLINE size_t bytesAhead(size_t i) const {
    const LinearForm& w = perspective_.w;
    const double x = static_cast<double>(x_ + static_cast<int64_t>(i));
    const double inverse = 1 / (rowW_ + x * w.perX);
    const auto moved = [&](const LinearForm& form, double row) {
      const double pixels = 8 * (form.perY - (row + x * form.perX) * inverse * w.perY) * inverse;
      return static_cast<size_t>(pixels > -64 && pixels < 64 ? static_cast<int32_t>(pixels) : 0);
    };
    return moved(perspective_.v, rowV_) * source_.stride + moved(perspective_.u, rowU_) * 4;
  }

  void singleBytes(size_t begin, size_t end, uint8_t* out) {
    if (begin == end) return;
    const int32_t lastU = Taps::lastOf(source_.width), lastV = Taps::lastOf(source_.height);
    const Pixels rows = stride();
    for (size_t i = begin; i < end; i += kLanes)
      taps_.set(i - begin, u_.vector(i, 0, lastU), v_.vector(i, 0, lastV), rows);
    interpolate(source_, taps_, end - begin, bytesAhead(begin), out + 4 * begin);
  }

  // The mean is rounded once, with halves going up. Its quotient is at least 1 / 4608 from a half
  // that it does not equal, which is more than a float's error.
  void meanBytes(size_t begin, size_t end, Spread across, Spread down, uint8_t* out) {
    const int32_t lastU = Taps::lastOf(source_.width), lastV = Taps::lastOf(source_.height);
    const Pixels rows = stride(), low = splat(0x00ff00ff), half = splat(0xffff);
    const size_t ahead = bytesAhead(begin);
    alignas(64) uint8_t samples[kLongestRun * 4];
    for (size_t i = begin; i < end; i += kLanes) {
      Pixels sums[4] = {};
      size_t waiting = 0;
      const auto addWaiting = [&]() OVERPAINT_INLINE_LAMBDA {
        interpolate(source_, taps_, waiting, ahead, samples);
        Pixels even = splat(0), odd = even;
        for (size_t x = 0; x < waiting; x += kLanes) {
          const Pixels a = load<4>(samples + 4 * x);
          even = even + (a & low), odd = odd + (shiftRight<8>(a) & low);
        }
        sums[0] = sums[0] + (even & half), sums[2] = sums[2] + shiftRight<16>(even);
        sums[1] = sums[1] + (odd & half), sums[3] = sums[3] + shiftRight<16>(odd);
        waiting = 0;
      };
      for (int32_t row = 0; row < down.count; row++) {
        const Positions v = v_.vector(i, down.offset(row), lastV);
        for (int32_t column = 0; column < across.count; column++, waiting += kLanes) {
          if (waiting == kLongestRun) addWaiting();
          taps_.set(waiting, u_.vector(i, across.offset(column), lastU), v, rows);
        }
      }
      addWaiting();
      const Floats count = like(Floats{}, across.count * down.count);
      const auto mean = [&](int k) { return nearest(toFloats(sums[k]) / count); };
      store<4>(out + 4 * i, assemble<0, 0>(mean(0), mean(1), mean(2), mean(3)));
    }
  }

  void meanFloats(size_t begin, size_t end, Spread across, Spread down, float* out) const {
    const double count = across.count * down.count;
    for (size_t i = begin; i < end; i++) {
      double sum[4] = {};
      for (int32_t row = 0; row < down.count; row++) {
        for (int32_t column = 0; column < across.count; column++)
          addBilinear(source_, u_.at(i) + across.offset(column), v_.at(i) + down.offset(row), sum);
      }
      for (size_t k = 0; k < 4; k++) out[4 * i + k] = static_cast<float>(sum[k] / count);
    }
  }

  const Surface& source_;
  const Transform& transform_;
  const Perspective& perspective_;
  const int64_t x_;
  const size_t count_;
  const double rowU_, rowV_, rowW_;
  Coordinates u_, v_;
  Taps taps_;
};

}  // namespace
}  // namespace overpaint
