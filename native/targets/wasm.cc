#include "simd/wasm.h"

// This must follow the target's vector types, which the kernels use.
#include "kernels/plain_step.h"
#include "kernels/run_step.h"

namespace overpaint {

__attribute__((noinline)) void runPlainWasm(const Surface& target, const Step& step, bool linear) {
  runPlainStep(target, step, linear);
}

void runStepWasm(const Surface& target, const Step& step, bool linear) {
  runStep(target, step, linear, runPlainWasm);
}

}  // namespace overpaint
