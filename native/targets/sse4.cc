#include "simd/sse4.h"

// The kernels are written over the types above.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainSse4(const Surface& target, const Step& step, bool linear);

void runStepSse4(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainSse4);
}

}  // namespace overpaint
