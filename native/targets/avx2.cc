#include "simd/avx2.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainAvx2(const Surface& target, const Step& step, bool linear);

void runStepAvx2(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainAvx2);
}

}  // namespace overpaint
