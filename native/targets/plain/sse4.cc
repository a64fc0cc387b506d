#include "simd/sse4.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/plain_step.h"

namespace overpaint {

void runPlainSse4(const Surface& target, const Step& step, bool linear) {
  runPlainStep(target, step, linear);
}

}  // namespace overpaint
