// Runs any step with 16-bit or float pixels, or in linear light, on straight colours from 0 to 1.
// Only source-over (deep_over.h) makes do with floats: dodge and hue magnify their error to
// hundreds of 16-bit levels. lib/backend/ts/deep-step.ts mirrors this operation for operation, as
// equal bytes require.
#pragma once

#include "core/repeat.h"
#include "core/step.h"
#include "kernels/blend_modes.h"
#include "kernels/deep_samples.h"
#include "kernels/operator_table.h"
#include "kernels/transfer.h"

namespace overpaint {
namespace {

constexpr size_t kDeepChunk = kChunkOf<double>;

template <Operator Mode>
void blendPlanes(Operator mode, const ColorPlanes<double>& s, const ColorPlanes<double>& d,
                 ColorPlanes<double>& out, size_t count) {
  const Luminance<Doubles> luminance(false);
  for (size_t i = 0; i < count; i += kDoubleLanes) {
    out.setColors(
        i, blend<Mode>(mode, s.colors(i), splatDouble(1), d.colors(i), splatDouble(1), luminance));
  }
}

template <Operator Mode>
struct DeepBlends {
  static constexpr auto kEntry = blendPlanes<Mode>;
};

class DeepStep {
 public:
  DeepStep(const Surface& target, const Step& step, bool linear)
      : target_(target), step_(step), linear_(linear) {}

  void run() {
    const size_t width = step_.width;
    for (size_t y = 0; y < static_cast<size_t>(step_.height); y++) {
      for (size_t x = 0; x < width; x += kDeepChunk) {
        count_ = width - x < kDeepChunk ? width - x : kDeepChunk;
        runChunk(step_.x + x, step_.y + y);
      }
    }
  }

 private:
  void runChunk(size_t x, size_t y) {
    readSource(x - static_cast<ptrdiff_t>(step_.originX),
               y - static_cast<ptrdiff_t>(step_.originY));
    const bool mixes = step_.op == Operator::kMix;
    if (mixes) read(target_, x, y, backdrop_), dropEqualPixels();
    const bool skipsClear = ignoresClearSource(step_.op);
    const double* strength = mixes ? shares_ : source_.alpha;
    const auto skipped = [&](size_t i) { return skipsClear && strength[i] == 0; };
    size_t begin = 0;
    while (begin < count_ && skipped(begin)) begin++;
    if (begin == count_) return;

    if (step_.op == Operator::kConvert) {
      toSamples(source_, !step_.source->premultiplied && !target_.premultiplied);
    } else {
      if (!mixes) read(target_, x, y, backdrop_);
      if (linear_) source_.apply<toLinear>(count_), backdrop_.apply<toLinear>(count_);
      combine();
      if (linear_) backdrop_.apply<fromLinear>(count_);
      toSamples(backdrop_, false);
    }

    // Pixels under a clear source keep their bytes, whatever those are.
    while (begin < count_) {
      size_t end = skipsClear ? begin : count_;
      while (end < count_ && !skipped(end)) end++;
      accessTo<double>(target_).write(&samples_, pixelAt(target_, x, y), begin, end);
      for (begin = end; begin < count_ && skipped(begin);) begin++;
    }
  }

  void read(const Surface& surface, size_t x, size_t y, ColorPlanes<double>& out) {
    const uint8_t* pixels = readRepeating(surface, x, y, count_, raw_);
    prefetchPixels(pixels, pixelBytes(surface), kDeepChunk, count_);
    accessTo<double>(surface).read(pixels, &samples_, count_);
    const Channels c = channelsOf(surface);
    const bool premultiplied = surface.premultiplied;
    // Dodge and burn need white to be exactly 1. Multiplying by 1 / fullScale gives that at every
    // depth, but multiplying by 1 / alpha may not.
    const Doubles full = splatDouble(fullScale(surface.depth)),
                  level = splatDouble(1 / fullScale(surface.depth));
    for (size_t i = 0, count = count_; i < count; i += kDoubleLanes) {
      const Doubles alpha = c.a < 0 ? full : clamp(load(samples_.at[c.a] + i), full);
      const Doubles top = premultiplied ? alpha : full;
      const auto straight = [&](int plane) OVERPAINT_INLINE_LAMBDA {
        const Doubles sample = clamp(load(samples_.at[plane] + i), top);
        return premultiplied ? sample / nonzero(top) : sample * level;
      };
      out.setColors(i, {straight(c.r), straight(c.g), straight(c.b)});
      store(out.alpha + i, alpha * level);
    }
  }

  void readSource(size_t x, size_t y) {
    read(*step_.source, x, y, source_);
    const Surface* mask = step_.mask;
    const bool mixes = step_.op == Operator::kMix;
    if (mask != nullptr) read(*mask, x, y, mixed_);
    for (size_t i = 0; i < count_; i += kDoubleLanes) {
      Doubles alpha =
          (mixes ? splatDouble(1) : load(source_.alpha + i)) * splatDouble(step_.opacity);
      if (mask != nullptr) {
        Doubles level = channelsOf(*mask).a < 0 ? grayOf(mixed_.colors(i)) : load(mixed_.alpha + i);
        if (mask->byLuminance) level = level * grayOf(mixed_.colors(i));
        alpha = alpha * level;
      }
      store((mixes ? shares_ : source_.alpha) + i, alpha);
    }
  }

  void dropEqualPixels() {
    for (size_t i = 0; i < count_; i++) {
      if (source_.red[i] == backdrop_.red[i] && source_.green[i] == backdrop_.green[i] &&
          source_.blue[i] == backdrop_.blue[i] && source_.alpha[i] == backdrop_.alpha[i])
        shares_[i] = 0;
    }
  }

  // The compositing equation, divided by the resulting alpha. The result replaces the backdrop.
  void combine() {
    const bool blends = isBlendMode(step_.op), mixes = step_.op == Operator::kMix;
    if (blends)
      entryFor<DeepBlends, Operator::kMultiply, Operator::kLinearBurn>(kernelFor(step_.op))(
          step_.op, source_, backdrop_, mixed_, count_);
    const Factors factors = factorsOf(step_.op);
    const Doubles one = splatDouble(1);
    const Doubles sourceBase = splatDouble(baseOf(factors.source)),
                  sourceSlope = splatDouble(slopeOf(factors.source));
    const Doubles targetBase = splatDouble(baseOf(factors.destination)),
                  targetSlope = splatDouble(slopeOf(factors.destination));
    for (size_t i = 0, count = count_; i < count; i += kDoubleLanes) {
      const Doubles as = load(source_.alpha + i), ad = load(backdrop_.alpha + i);
      const Doubles covered = as * (mixes ? load(shares_ + i) : sourceBase + sourceSlope * ad);
      const Doubles ws = blends ? as * (one - ad) : covered,
                    wd = ad * (mixes ? one - load(shares_ + i) : targetBase + targetSlope * as);
      const Doubles alpha = min(covered + wd, one), inverse = one / nonzero(alpha);
      const auto straight = [&](const double* s, const double* d,
                                const double* mixed) OVERPAINT_INLINE_LAMBDA {
        const Doubles sum = load(s + i) * ws + load(d + i) * wd;
        return clamp((blends ? sum + load(mixed + i) * (as * ad) : sum) * inverse, one);
      };
      backdrop_.setColors(i, {straight(source_.red, backdrop_.red, mixed_.red),
                              straight(source_.green, backdrop_.green, mixed_.green),
                              straight(source_.blue, backdrop_.blue, mixed_.blue)});
      store(backdrop_.alpha + i, alpha);
    }
  }

  void toSamples(const ColorPlanes<double>& planes, bool keepsHidden) {
    const Channels c = channelsOf(target_);
    const bool floats = target_.depth == Depth::kFloat, premultiplied = target_.premultiplied;
    const Doubles full = splatDouble(fullScale(target_.depth)), zero = splatDouble(0);
    const Doubles half = splatDouble(floats ? 0 : 0.5);
    // The largest value that is stored as 0.
    const Doubles vanishing = splatDouble(floats ? 0x1p-150 : 1 - 0x1p-53);
    for (size_t i = 0, count = count_; i < count; i += kDoubleLanes) {
      const Doubles alpha = load(planes.alpha + i), stored = alpha * full + half;
      Doubles scale = premultiplied ? alpha * full : full;
      if (!keepsHidden)
        scale = c.a < 0 ? ifGreater(alpha, zero, scale, zero)
                        : ifGreater(stored, vanishing, scale, zero);
      const Colors<Doubles> colors = planes.colors(i);
      if (c.count < 3) {
        store(samples_.at[0] + i, grayOf(colors) * scale + half);
      } else {
        store(samples_.at[c.r] + i, colors.first * scale + half);
        store(samples_.at[c.g] + i, colors.green * scale + half);
        store(samples_.at[c.b] + i, colors.last * scale + half);
      }
      if (c.a >= 0) store(samples_.at[c.a] + i, stored);
    }
  }

  const Surface& target_;
  const Step& step_;
  const bool linear_;
  size_t count_ = 0;
  // The last vector of a chunk reads past its pixels, so the samples start defined.
  SamplePlanes<double> samples_ = {};
  ColorPlanes<double> source_, backdrop_, mixed_;
  alignas(64) double shares_[kDeepChunk];  // How far kMix moves each pixel.
  alignas(64) uint8_t raw_[kDeepChunk * 4 * sizeof(float)];
};

}  // namespace
}  // namespace overpaint
