#include "simd/sse4.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainSse4(const Surface& target, const Step& step, bool linear);

void runStepSse4(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainSse4);
}

}  // namespace overpaint
