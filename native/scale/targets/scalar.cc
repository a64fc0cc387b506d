#include "simd/shuffles/scalar.h"

#include "scale/vector_kernels.h"

namespace overpaint::scale {

extern const Kernels kScalarKernels = kKernels;

}  // namespace overpaint::scale
