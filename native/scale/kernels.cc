#include "scale/kernels.h"

#include <string_view>

namespace overpaint::scale {

extern const Kernels kScalarKernels, kSse4Kernels, kAvx2Kernels, kNeonKernels;

const Kernels& kernelsFor([[maybe_unused]] const char* target) {
#if defined(OVERPAINT_X86)
  if (std::string_view(target).starts_with("avx")) return kAvx2Kernels;
  if (std::string_view(target) == "sse4") return kSse4Kernels;
#elif defined(OVERPAINT_ARM64)
  if (std::string_view(target) == "neon") return kNeonKernels;
#endif
  return kScalarKernels;
}

}  // namespace overpaint::scale
