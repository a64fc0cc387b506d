// Source-over with 16-bit or float pixels, or in linear light. It only takes a weighted mean, which
// magnifies no error, so floats keep it within a small part of a 16-bit level.
// lib/backend/ts/deep-over.ts mirrors this operation for operation, as equal bytes require.
#pragma once

#include "core/repeat.h"
#include "core/step.h"
#include "kernels/deep_vectors.h"
#include "kernels/transfer.h"

namespace overpaint {
namespace {

class DeepOver {
 public:
  // With a lower opacity or a float mask, alpha could be subnormal even when scaled by kOpaque.
  static bool runs(const Surface& target, const Step& step) {
    return step.op == Operator::kSourceOver && channelsOf(target).count >= 3 &&
           step.opacity >= 0x1p-20 && (step.mask == nullptr || step.mask->depth != Depth::kFloat);
  }

  DeepOver(const Surface& target, const Step& step, bool linear)
      : target_(target), source_(*step.source), step_(step), linear_(linear) {}

  void run() {
    const size_t left = step_.x - step_.originX, top = step_.y - step_.originY;
    const size_t width = step_.width;
    const bool packed = !linear_ && step_.mask == nullptr && channelsOf(target_).a == 3 &&
                        source_.layout == target_.layout && source_.depth == target_.depth;
    for (size_t y = 0; y < static_cast<size_t>(step_.height); y++) {
      for (size_t x = 0; x < width;) {
        count_ = width - x < kChunk ? width - x : kChunk;
        if (step_.mask != nullptr) readLevels(left + x, top + y);
        from_ = readRepeating(source_, left + x, top + y, count_, raw_);
        to_ = pixelAt(target_, step_.x + x, step_.y + y);
        if (packed && count_ >= kLanes) {
          count_ -= count_ % kLanes;
          target_.depth == Depth::kFloat ? mixPacked<PackedFloats, Depth::kFloat>()
                                         : mixPacked<PackedShorts, Depth::kShort>();
        } else {
          mixPlanar();
        }
        x += count_;
      }
    }
  }

 private:
  static constexpr size_t kChunk = kChunkOf<float>;

  // Alpha runs from 0 to this. A float image's faintest alpha, times opacity and a mask's faintest
  // level, then still has all its bits.
  static constexpr float kOpaque = 0x1p64f;

  // c = s w + d (1 - w), where w = as / a and a = as + ad (1 - as).
  OVERPAINT_INLINE static Rgba over(const Rgba& s, const Rgba& d) {
    const Floats one = splatFloat(1);
    const Floats alpha = s.alpha + d.alpha * (one - s.alpha * splatFloat(1 / kOpaque));
    const Floats share = s.alpha / max(alpha, splatFloat(0x1p-126f));
    return {s.colors * share + d.colors * (one - share), alpha};
  }

  // Pixels under a clear source keep their bytes, whatever those are.
  OVERPAINT_INLINE static Rgba whereCovered(Floats as, const Rgba& now, const Rgba& before) {
    const Floats zero = splatFloat(0);
    return {{ifGreater(as, zero, now.colors.first, before.colors.first),
             ifGreater(as, zero, now.colors.green, before.colors.green),
             ifGreater(as, zero, now.colors.last, before.colors.last)},
            ifGreater(as, zero, now.alpha, before.alpha)};
  }

  OVERPAINT_INLINE Floats strength() const { return like(Floats{}, step_.opacity * kOpaque); }

  // Two images of one format are mixed where they lie, without being split into planes.
  template <class Packed, Depth Of>
  void mixPacked() const {
    constexpr size_t kSize = size_t{4} << static_cast<int>(Of);
    const SampleFormat from(Of, true, source_.premultiplied), to(Of, true, target_.premultiplied);
    const Packed source = {const_cast<uint8_t*>(from_)}, target = {to_};
    const Floats opacity = strength();
    for (size_t i = 0, count = count_; i < count; i += kLanes) {
      prefetchPixels(source.data, kSize, i + 2 * kChunk, kLanes);
      const Rgba s = source.get(i);
      const Floats as = from.alpha(s, opacity);
      if (allLack(bitsOf(as), ~splat(0))) continue;
      prefetchPixels(target.data, kSize, i + 2 * kChunk, kLanes);
      const Rgba d = target.get(i);
      const Rgba c = over({from.colors(s), as}, {to.colors(d), to.alpha(d, splatFloat(kOpaque))});
      target.set(i, whereCovered(as, to.samples(c.colors, c.alpha, kOpaque), d));
    }
  }

  // Several short loops, as a processor cannot overlap the iterations of one with all three curves.
  void mixPlanar() {
    ColorPlanes<float> s, d;
    if (!readSource(s)) return;
    accessTo<float>(target_).read(to_, &samples_, count_);
    const PlanarSamples target(samples_, channelsOf(target_));
    const SampleFormat to(target_);
    const size_t count = count_, size = pixelBytes(target_);
    const auto mix = [&](size_t i, const Colors<Floats>& backdrop) OVERPAINT_INLINE_LAMBDA {
      prefetchPixels(to_, size, i + kChunk, kLanes);
      return over({s.colors(i), load(s.alpha + i)},
                  {backdrop, to.alpha(target.get(i), splatFloat(kOpaque))});
    };
    const auto put = [&](size_t i, const Rgba& c) OVERPAINT_INLINE_LAMBDA {
      const Rgba now = to.samples(c.colors, c.alpha, kOpaque);
      target.set(i, whereCovered(load(s.alpha + i), now, target.get(i)));
    };
    if (linear_) {
      for (size_t i = 0; i < count; i += kLanes) d.setColors(i, to.colors(target.get(i)));
      s.apply<toLinear>(count), d.apply<toLinear>(count);
      for (size_t i = 0; i < count; i += kLanes) {
        const Rgba c = mix(i, d.colors(i));
        d.setColors(i, c.colors), store(d.alpha + i, c.alpha);
      }
      d.apply<fromLinear>(count);
      for (size_t i = 0; i < count; i += kLanes) put(i, {d.colors(i), load(d.alpha + i)});
    } else {
      for (size_t i = 0; i < count; i += kLanes) put(i, mix(i, to.colors(target.get(i))));
    }
    accessTo<float>(target_).write(&samples_, to_, 0, count);
  }

  // After opacity and the mask. Returns whether any of it shows.
  OVERPAINT_INLINE bool readSource(ColorPlanes<float>& out) {
    accessTo<float>(source_).read(from_, &samples_, count_);
    const PlanarSamples source(samples_, channelsOf(source_));
    const SampleFormat from(source_);
    const Floats opacity = strength();
    const bool masked = step_.mask != nullptr;
    Pixels any = splat(0);
    for (size_t i = 0, count = count_, size = pixelBytes(source_); i < count; i += kLanes) {
      prefetchPixels(from_, size, i + kChunk, kLanes);
      const Rgba s = source.get(i);
      const Floats as =
          masked ? from.alpha(s, opacity) * load(levels_ + i) : from.alpha(s, opacity);
      out.setColors(i, from.colors(s)), store(out.alpha + i, as);
      any = any | bitsOf(as);
    }
    return !allLack(any, ~splat(0));
  }

  void readLevels(size_t x, size_t y) {
    const Surface& mask = *step_.mask;
    accessTo<float>(mask).read(readRepeating(mask, x, y, count_, raw_), &samples_, count_);
    const PlanarSamples planes(samples_, channelsOf(mask));
    const SampleFormat format(mask);
    const bool gray = channelsOf(mask).a < 0;
    for (size_t i = 0, count = count_; i < count; i += kLanes) {
      const Rgba m = planes.get(i);
      Floats level = gray ? grayOf(format.colors(m)) : format.alpha(m, splatFloat(1));
      if (mask.byLuminance) level = level * grayOf(format.colors(m));
      store(levels_ + i, level);
    }
  }

  const Surface &target_, &source_;
  const Step& step_;
  const bool linear_;
  // The current chunk.
  const uint8_t* from_ = nullptr;
  uint8_t* to_ = nullptr;
  size_t count_ = 0;
  // The last vector of a chunk reads past its pixels, so the samples start defined.
  SamplePlanes<float> samples_ = {};
  alignas(64) float levels_[kChunk];
  alignas(64) uint8_t raw_[kChunk * 4 * sizeof(float)];
};

}  // namespace
}  // namespace overpaint
