#include "simd/shuffles/neon.h"

#include "scale/vector_kernels.h"

namespace overpaint::scale {

extern const Kernels kNeonKernels = kKernels;

}  // namespace overpaint::scale
