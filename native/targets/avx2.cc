#include "simd/avx2.h"

// The kernels are written over the types above.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainAvx2(const Surface& target, const Step& step, bool linear);

void runStepAvx2(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainAvx2);
}

}  // namespace overpaint
