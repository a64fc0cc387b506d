#include "simd/shuffles/sse4.h"

#include "jpeg/pixels/kernels.h"

namespace overpaint::jpeg {

const PixelKernels kSse4Kernels = kKernels;

}  // namespace overpaint::jpeg
