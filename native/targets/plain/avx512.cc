#include "simd/avx512.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/plain_step.h"

namespace overpaint {

void runPlainAvx512(const Surface& target, const Step& step, bool linear) {
  runPlainStep(target, step, linear);
}

}  // namespace overpaint
