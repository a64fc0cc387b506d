#include "simd/neon.h"

// The kernels are written over the types above.
#include "kernels/plain_step.h"

namespace overpaint {

void runPlainNeon(const Surface& target, const Step& step, bool linear) {
  runPlainStep(target, step, linear);
}

}  // namespace overpaint
