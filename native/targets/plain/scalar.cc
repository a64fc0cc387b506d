#include "simd/scalar.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/plain_step.h"

namespace overpaint {

void runPlainScalar(const Surface& target, const Step& step, bool linear) {
  runPlainStep(target, step, linear);
}

}  // namespace overpaint
