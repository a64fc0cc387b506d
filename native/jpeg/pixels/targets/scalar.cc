#include "simd/shuffles/scalar.h"

#include "jpeg/pixels/kernels.h"

namespace overpaint::jpeg {

const PixelKernels kScalarKernels = kKernels;

}  // namespace overpaint::jpeg
