#include "simd/avx2.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/byte_premultiplied_avx2.h"
#include "kernels/plain_step.h"

namespace overpaint {

void runPlainAvx2(const Surface& target, const Step& step, bool linear) {
  runPlainStep(target, step, linear);
}

}  // namespace overpaint
