#include "simd/shuffles/neon.h"

#include "jpeg/pixels/kernels.h"

namespace overpaint::jpeg {

const PixelKernels kNeonKernels = kKernels;

}  // namespace overpaint::jpeg
