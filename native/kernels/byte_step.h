// Runs a step whose images are all 8-bit. Pixels that a kernel can take as they lie go straight to
// it. The others (other layouts, a tile's seam, and a mask or a colour that the kernel cannot take)
// pass through a chunk in the first-level cache, so that each of those costs one stage and no
// kernel of its own.
#pragma once

#include "core/repeat.h"
#include "core/step.h"
#include "kernels/byte_choice.h"
#include "kernels/byte_layouts.h"
#include "kernels/byte_mix.h"

namespace overpaint {
namespace {

class ByteStep {
 public:
  OVERPAINT_INLINE ByteStep(const Surface& target, const Step& step)
      : target_(target),
        step_(step),
        source_(*step.source),
        from_(channelsOf(source_)),
        to_(channelsOf(target)),
        solid_(source_.width == 1 && source_.height == 1 && step.op != Operator::kMix) {
    const uint32_t fixed = fixedFactor(step.opacity);
    setup_ = {step.op, source_.premultiplied, target.premultiplied, to_.count < 3, to_.b < to_.r};
    if (from_.a < 0 && fixed == kFixedOne && step.mask == nullptr) {
      // An opaque source is premultiplied as well as straight, and hides what it covers.
      setup_.sourcePremultiplied = target.premultiplied;
      if (step.op == Operator::kSourceOver || step.op == Operator::kCopy)
        setup_.op = Operator::kConvert;
    }

    kernel_ = to_.count == 3 ? chooseThreeByteKernel(setup_) : nullptr;
    targetInPlace_ = kernel_ != nullptr || to_.a == 3;
    if (kernel_ == nullptr) kernel_ = chooseKernel(setup_);
    if (step.op == Operator::kMix) {
      kernel_ = mixRows, fused_ = true;
    } else if (solid_ || step.mask != nullptr) {
      const RowFunction fused = chooseFusedKernel(setup_, to_.count, solid_, step.mask != nullptr);
      fused_ = fused != nullptr;
      if (fused_) kernel_ = fused;
    }

    // A factor must be below 2^15, and 2^15 - 1 also leaves every byte unchanged.
    const uint64_t alpha = fixed - (fixed == kFixedOne);
    const uint64_t color = source_.premultiplied ? alpha : kFixedOne - 1;
    const uint32_t order = from_.count == 4 ? unpackOrder(from_, setup_.blueFirst) : kSameOrder;
    adjustment_ = {fixed != kFixedOne || order != kSameOrder, order,
                   alpha << 48 | color * 0x0000000100010001, 255u << 8 * (order >> 24)};
  }

  OVERPAINT_INLINE void run() const {
    const size_t left = step_.x - step_.originX, top = step_.y - step_.originY;
    const size_t width = step_.width, height = step_.height;
    const auto covers = [&](const Surface& surface) {
      return left + width <= static_cast<size_t>(surface.width) &&
             top + height <= static_cast<size_t>(surface.height);
    };
    const Surface* mask = step_.mask;
    const bool constant = solid_ && fused_;
    const bool sourceInPlace = from_.count == 4 && (constant || covers(source_));
    const bool maskInPlace = mask == nullptr || (fused_ && pixelBytes(*mask) == 1 && covers(*mask));
    if (!sourceInPlace || !maskInPlace || !targetInPlace_) return runInChunks(left, top);

    Rows rows = {
        {source_.data, 0}, {}, {pixelAt(target_, step_.x, step_.y), target_.stride}, width, height};
    if (!constant) rows.source = {pixelAt(source_, left, top), source_.stride};
    if (mask != nullptr) rows.mask = {pixelAt(*mask, left, top), mask->stride};
    // `clear` reads no source, so it should prefetch none.
    if (setup_.op == Operator::kClear) rows.source = {rows.target.data, rows.target.stride};
    const bool gapless = (constant || rows.source.stride == width * 4) &&
                         (mask == nullptr || mask->stride == width) &&
                         rows.target.stride == width * to_.count;
    gapless ? runGapless(rows) : kernel_(rows, adjustment_, setup_);
  }

 private:
  static constexpr size_t kChunk = 512;

  struct alignas(64) Chunk {
    uint8_t bytes[kChunk * 4];
  };

  // Memory feeds two streams up to a fifth faster than one. So a run too long for the caches is cut
  // into aligned pieces, which are taken from its two halves in turn.
  void runGapless(const Rows& rows) const {
    constexpr size_t kCachedBytes = 12 << 20;
    const size_t count = rows.width * rows.height, size = to_.count;
    const size_t sourceSize = rows.source.stride / rows.width;
    const size_t maskSize = rows.mask.stride / rows.width;
    size_t done = 0;
    const auto blend = [&](size_t width, size_t height) {
      kernel_({{rows.source.data + done * sourceSize, width * sourceSize},
               {rows.mask.data + done * maskSize, width * maskSize},
               {rows.target.data + done * size, width * size},
               width,
               height,
               height > 1},
              adjustment_, setup_);
      done += width * height;
    };
    const bool alone = rows.source.data == rows.target.data;
    if (count * (alone ? size : sourceSize + maskSize + size) > kCachedBytes) {
      if (size == 4) blend(pixelsToBoundary(rows.target.data), 1);
      blend(kChunk, (count - done) / (2 * kChunk) * 2);
    }
    blend(count - done, 1);
  }

  void runInChunks(size_t left, size_t top) const {
    Chunk raw, unpacked, rawMask, levels, masked, backdrop;
    const auto fetchSource = [&](size_t x, size_t y, size_t count) -> const uint8_t* {
      const uint8_t* pixels = readRepeating(source_, x, y, count, raw.bytes);
      if (from_.count == 4) return pixels;
      unpack(from_, unpackOrder(from_, setup_.blueFirst), pixels, unpacked.bytes, count);
      return unpacked.bytes;
    };
    const auto fetchLevels = [&](size_t x, size_t y, size_t count) -> const uint8_t* {
      if (step_.mask == nullptr) return nullptr;
      const uint8_t* pixels = readRepeating(*step_.mask, x, y, count, rawMask.bytes);
      if (pixelBytes(*step_.mask) == 1) return pixels;
      unpackLevels(*step_.mask, pixels, levels.bytes, count);
      return levels.bytes;
    };
    const size_t width = step_.width;
    const uint8_t* color = solid_ ? fetchSource(0, 0, width < kChunk ? width : kChunk) : nullptr;
    const bool readsTarget = setup_.op != Operator::kConvert;
    const bool masksFirst = step_.mask != nullptr && !fused_;
    const RowFunction applyMask = source_.premultiplied
                                      ? blendRows<Move<false>, 4, MaskedPremultiplied>
                                      : blendRows<Move<false>, 4, MaskedStraight>;

    for (size_t y = 0; y < static_cast<size_t>(step_.height); y++) {
      for (size_t x = 0; x < width; x += kChunk) {
        const size_t count = width - x < kChunk ? width - x : kChunk;
        Rows rows = {{solid_ ? color : fetchSource(left + x, top + y, count), 0},
                     {fetchLevels(left + x, top + y, count), 0},
                     {masked.bytes, 0},
                     count,
                     1};
        if (masksFirst) {
          applyMask(rows, adjustment_, setup_);
          rows.source.data = masked.bytes;
        }
        uint8_t* target = pixelAt(target_, step_.x + x, step_.y + y);
        rows.target.data = targetInPlace_ ? target : backdrop.bytes;
        if (!targetInPlace_ && readsTarget)
          unpack(to_, unpackOrder(to_, setup_.blueFirst), target, backdrop.bytes, count);
        kernel_(rows, masksFirst ? kNoAdjustment : adjustment_, setup_);
        if (!targetInPlace_)
          pack(to_, packOrder(to_, setup_.blueFirst), backdrop.bytes, target, count);
      }
    }
  }

  const Surface& target_;
  const Step& step_;
  const Surface& source_;
  const Channels &from_, &to_;
  const bool solid_;
  Setup setup_;
  Adjustment adjustment_;
  RowFunction kernel_;
  bool targetInPlace_;
  bool fused_ = false;  // The kernel itself repeats a solid source and applies the mask.
};

}  // namespace
}  // namespace overpaint
