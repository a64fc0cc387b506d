#pragma once

#include "core/filter.h"
#include "core/operator.h"
#include "core/surface.h"
#include "core/transform.h"

namespace overpaint {

// One operator on one rectangle of the target. Source and mask repeat without end, with a copy's
// top left corner at the origin, which is at or before (x, y).
struct Step {
  const Surface* source;
  const Surface* mask;  // May be null.
  double opacity;
  int32_t x, y, width, height;
  int32_t originX, originY;
  Operator op;
  // With this, the step has no mask, and its source is sampled and does not repeat.
  const Transform* transform = nullptr;
  // With this, the step only writes its filtered source. It needs `scratch` of scratchBytes(),
  // aligned to 64, which runPlan provides.
  const Filter* filter = nullptr;
  uint8_t* scratch = nullptr;
};

// A filter takes bytes to 16 bits, those back to bytes, or floats to floats, all with alpha last.
static constexpr bool canFilter(const Surface& source, const Surface& target) {
  const Depth result = source.depth == Depth::kByte    ? Depth::kShort
                       : source.depth == Depth::kShort ? Depth::kByte
                                                       : Depth::kFloat;
  return channelsOf(source).a == 3 && target.layout == source.layout && target.depth == result;
}

// Whether a transform can sample a surface: one pixel, or four bytes or floats with alpha last.
static constexpr bool canSample(const Surface& source) {
  if (source.width == 1 && source.height == 1) return true;
  const uint64_t lastRow = uint64_t{source.stride} * static_cast<uint64_t>(source.height - 1);
  return channelsOf(source).a == 3 && source.depth != Depth::kShort &&
         lastRow + source.width * pixelBytes(source) <= uint64_t{1} << 32;
}

// Whether a step needs more than the 8-bit kernels' precision.
static constexpr bool isDeep(const Surface& target, const Step& step, bool linear) {
  return linear || target.depth != Depth::kByte || step.source->depth != Depth::kByte ||
         (step.mask != nullptr && step.mask->depth != Depth::kByte);
}

// The kernels, compiled for one instruction set.
using RunStep = void (*)(const Surface& target, const Step& step, bool linear);

}  // namespace overpaint
