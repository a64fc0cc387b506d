// Runs a step that has no transform or filter.
#pragma once

#include "kernels/byte_step.h"
#include "kernels/deep_over.h"
#include "kernels/deep_step.h"
#include "kernels/scale_alpha.h"

namespace overpaint {
namespace {

OVERPAINT_INLINE void runPlainStep(const Surface& target, const Step& step, bool linear) {
  if (step.op == Operator::kDestination) return;
  if (step.op == Operator::kScaleAlpha) return scaleAlpha(target, step);
  if (!isDeep(target, step, linear)) return ByteStep(target, step).run();
  if (DeepOver::runs(target, step)) return DeepOver(target, step, linear).run();
  DeepStep(target, step, linear).run();
}

}  // namespace
}  // namespace overpaint
