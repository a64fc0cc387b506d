#include "simd/scalar.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainScalar(const Surface& target, const Step& step, bool linear);

void runStepScalar(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainScalar);
}

}  // namespace overpaint
