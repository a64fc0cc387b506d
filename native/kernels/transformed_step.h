// Runs a step that has a transform. It finds the span that the source covers in each row, samples
// that into the first-level cache, and draws it as a plain step. Along the edges, the share of each
// pixel that is covered becomes that step's mask.
#pragma once

#include "core/step.h"
#include "kernels/perspective.h"
#include "kernels/sampler.h"

namespace overpaint {
namespace {

// Columns, counted from the step's origin. It is empty unless begin < end.
struct Span {
  int64_t begin, end;

  // Keeps the columns where at + x slope >= 0.
  OVERPAINT_INLINE void keep(int64_t at, int64_t slope) {
    const bool first = at + begin * slope >= 0, last = at + (end - 1) * slope >= 0;
    if (begin >= end || (first && last)) return;
    if (first)
      end = at / -slope + 1;
    else
      begin = last ? (slope - 1 - at) / slope : end;
  }

  // Keeps the columns of row y that lie at least `depth` inside both edges of an axis.
  OVERPAINT_INLINE void keepInside(const Axis& axis, int64_t y, int64_t depth) {
    keep(axis.nearEdge.at + y * axis.nearEdge.perY - depth, axis.nearEdge.perX);
    keep(axis.farEdge.at + y * axis.farEdge.perY - depth, axis.farEdge.perX);
  }
};

// The share of a pixel that lies between the edges of an axis, out of 2^12.
OVERPAINT_INLINE uint32_t shareBetween(const Axis& axis, int64_t x, int64_t y) {
  const auto clamped = [](int64_t a) { return a < 0 ? 0 : a > kWholePixel ? kWholePixel : a; };
  const auto inside = [&](const Edge& edge) {
    return clamped(edge.at + x * edge.perX + y * edge.perY);
  };
  const int64_t share = clamped(inside(axis.nearEdge) + inside(axis.farEdge) - kWholePixel);
  return static_cast<uint32_t>(share >> (kFractionBits - 12));
}

class TransformedStep {
 public:
  TransformedStep(const Surface& target, const Step& step, bool linear, RunStep runPlain)
      : target_(target),
        step_(step),
        transform_(*step.transform),
        linear_(linear),
        runPlain_(runPlain) {}

  void run() {
    const int64_t left = step_.x - step_.originX, top = step_.y - step_.originY;
    for (int64_t y = top; y < top + step_.height; y++) {
      const Span touched = inside({left, left + step_.width}, y, 1);
      Span covered = inside(touched, y, kWholePixel);
      if (covered.begin >= covered.end) covered = {touched.end, touched.end};
      // A mask of 255 changes no byte, and a short row is quicker in one piece.
      if (touched.end - touched.begin <= kShortRow && ignoresClearSource(step_.op)) {
        draw(touched, covered, y);
      } else {
        draw({touched.begin, covered.begin}, covered, y);
        draw(covered, covered, y);
        draw({covered.end, touched.end}, covered, y);
      }
    }
  }

 private:
  static constexpr int64_t kShortRow = kLanes < 8 ? 32 : 128;

  OVERPAINT_INLINE Span inside(Span span, int64_t y, int64_t depth) const {
    span.keepInside(transform_.across, y, depth);
    span.keepInside(transform_.down, y, depth);
    return span;
  }

  OVERPAINT_INLINE static Surface rowLike(Surface surface, uint8_t* data, int32_t width) {
    surface.data = data, surface.width = width, surface.height = 1;
    surface.stride = width * pixelBytes(surface);
    return surface;
  }

  void draw(Span span, Span covered, int64_t y) {
    const bool onEdge = span.begin < covered.begin || span.end > covered.end;
    constexpr auto kLongest = static_cast<int64_t>(kLongestRun);
    for (int64_t x = span.begin; x < span.end; x += kLongest) {
      const auto count = static_cast<int32_t>(span.end - x < kLongest ? span.end - x : kLongest);
      const Surface source = sample(x, y, count);
      uint8_t* pixels = pixelAt(target_, static_cast<size_t>(x + step_.originX),
                                static_cast<size_t>(y + step_.originY));
      const Surface target = rowLike(target_, pixels, count);
      const Step plain = {&source, nullptr, step_.opacity, 0, 0, count, 1, 0, 0, step_.op};
      onEdge ? drawEdge(target, plain, covered, x, y) : runPlain_(target, plain, linear_);
    }
  }

  void drawEdge(const Surface& target, Step plain, Span covered, int64_t x, int64_t y) {
    for (int32_t i = 0; i < target.width; i++) {
      levels_[i] = 255;
      if (x + i >= covered.begin && x + i < covered.end) continue;
      const uint32_t share =
          shareBetween(transform_.across, x + i, y) * shareBetween(transform_.down, x + i, y);
      levels_[i] = static_cast<uint8_t>((share * 255 + (1 << 23)) >> 24);
    }
    const Surface coverage =
        rowLike({nullptr, 0, 0, 0, Layout::kGray, Depth::kByte, false}, levels_, target.width);
    if (ignoresClearSource(plain.op)) {
      plain.mask = &coverage;
      return runPlain_(target, plain, linear_);
    }
    // Under a mask, such an operator would clear the share of the pixel that it does not cover.
    const Surface drawn = rowLike(target, reinterpret_cast<uint8_t*>(drawn_), target.width);
    std::memcpy(drawn.data, target.data, target.stride);
    runPlain_(drawn, plain, linear_);
    runPlain_(target, {&drawn, &coverage, 1, 0, 0, target.width, 1, 0, 0, Operator::kMix}, linear_);
  }

  OVERPAINT_INLINE Surface sample(int64_t x, int64_t y, int32_t count) {
    const Surface& source = *step_.source;
    if (source.width == 1 && source.height == 1) return source;
    const auto dda = [&](const Axis& axis) {
      const auto perX = static_cast<uint64_t>(axis.perX), perY = static_cast<uint64_t>(axis.perY);
      return Dda{axis.start + x * perX + y * perY, perX, perY};
    };
    const Dda u = dda(transform_.across), v = dda(transform_.down);
    Surface row = rowLike(source, reinterpret_cast<uint8_t*>(samples_), count);
    if (transform_.inPerspective) {
      PerspectiveRun(source, transform_, x, y, count).sample(samples_);
      row.premultiplied |= !transform_.nearest;
    } else if (source.depth == Depth::kFloat) {
      sampleFloats(source, u, v, transform_, count, samples_);
    } else if (transform_.nearest) {
      sampleNearest(source, u, v, count, row.data);
    } else {
      if (transform_.across.spread != 0 || transform_.down.spread != 0)
        sampleSpread(source, u, v, transform_, count, row.data);
      else
        sampleBilinear(source, u, v, count, row.data);
      row.premultiplied = true;
    }
    return row;
  }

  const Surface& target_;
  const Step& step_;
  const Transform& transform_;
  const bool linear_;
  const RunStep runPlain_;
  alignas(64) float samples_[kLongestRun * 4], drawn_[kLongestRun * 4];
  uint8_t levels_[kLongestRun];
};

}  // namespace
}  // namespace overpaint
