#include "core/row_steps.h"

#include <algorithm>

namespace overpaint {
namespace {

// Cuts a step to `length` pixels from `from` on one axis, and makes `from` its zero.
bool clip(int32_t& start, int32_t& size, int32_t& origin, int32_t from, int32_t length) {
  const int32_t end = std::min(start + size - from, length);
  start = std::max(start - from, 0);
  size = end - start;
  origin -= from;
  return size > 0;
}

}  // namespace

std::span<const Step> RowSteps::moveTo(int top, int height) {
  steps_.clear();
  for (Step step : plan_.steps) {
    if (clip(step.y, step.height, step.originY, top, height)) steps_.push_back(step);
  }
  return steps_;
}

bool RowSteps::draw(const Surface& pixels, int left) const {
  bool opaque = true;
  for (Step step : steps_) {
    if (!clip(step.x, step.width, step.originX, left, pixels.width)) continue;
    runStep_(pixels, step, plan_.linear);
    opaque &= step.op == Operator::kSourceOver || isBlendMode(step.op);
  }
  return opaque;
}

void RowSteps::drawOpaque(const Surface& pixels, int left, bool hasAlpha) const {
  if (draw(pixels, left) && !hasAlpha) return;
  alignas(4) uint8_t white[4] = {255, 255, 255, 255};
  const Surface paper = {white, sizeof white, 1, 1, Layout::kRgba, Depth::kByte, false};
  cover(pixels, paper, Operator::kDestinationOver, runStep_);
}

}  // namespace overpaint
