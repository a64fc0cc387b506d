#include "simd/avx2.h"

// The kernels are written over the types above.
#include "kernels/plain_step.h"

namespace overpaint {

void runPlainAvx2(const Surface& target, const Step& step, bool linear) {
  runPlainStep(target, step, linear);
}

}  // namespace overpaint
