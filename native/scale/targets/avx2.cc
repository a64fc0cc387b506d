#include "simd/shuffles/avx2.h"

#include "scale/vector_kernels.h"

namespace overpaint::scale {

extern const Kernels kAvx2Kernels = kKernels;

}  // namespace overpaint::scale
