#include "simd/shuffles/avx2.h"

#include "jpeg/pixels/kernels.h"

namespace overpaint::jpeg {

const PixelKernels kAvx2Kernels = kKernels;

}  // namespace overpaint::jpeg
