#include "simd/scalar.h"

// The kernels are written over the types above.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainScalar(const Surface& target, const Step& step, bool linear);

void runStepScalar(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainScalar);
}

}  // namespace overpaint
