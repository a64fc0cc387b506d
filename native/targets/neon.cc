#include "simd/neon.h"

// The kernels are written over the types above.
#include "kernels/run_step.h"

namespace overpaint {

void runPlainNeon(const Surface& target, const Step& step, bool linear);

void runStepNeon(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainNeon);
}

}  // namespace overpaint
