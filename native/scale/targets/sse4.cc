#include "simd/shuffles/sse4.h"

#include "scale/vector_kernels.h"

namespace overpaint::scale {

extern const Kernels kSse4Kernels = kKernels;

}  // namespace overpaint::scale
