#include "simd/neon.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainNeon(const Surface& target, const Step& step, bool linear);

void runStepNeon(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainNeon);
}

}  // namespace overpaint
