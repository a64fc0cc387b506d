// The kernels' entry. A file in targets/ includes one header of simd/, and then this. The plain
// steps take long to compile, so they have files of their own in targets/plain/.
#pragma once

#include "kernels/filtered_step.h"
#include "kernels/transformed_step.h"

namespace overpaint {
namespace {

OVERPAINT_INLINE void runStep(const Surface& target, const Step& step, bool linear,
                              RunStep runPlain) {
  if (step.filter != nullptr) return runFilteredStep(target, step);
  if (step.transform == nullptr) return runPlain(target, step, linear);
  TransformedStep(target, step, linear, runPlain).run();
}

}  // namespace
}  // namespace overpaint
