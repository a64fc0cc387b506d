#include "simd/avx512.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainAvx512(const Surface& target, const Step& step, bool linear);

void runStepAvx512(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainAvx512);
}

}  // namespace overpaint
