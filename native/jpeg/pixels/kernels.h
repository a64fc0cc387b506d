// As in native/kernels, all of this has internal linkage, and each target compiles a copy.
#pragma once

#include "jpeg/pixels/changes.h"
#include "jpeg/pixels/from_pixels.h"
#include "jpeg/pixels/reduced.h"
#include "jpeg/pixels/runs.h"
#include "jpeg/pixels/to_pixels.h"

namespace overpaint::jpeg {
namespace {

constexpr PixelKernels kKernels = {decodeCanvas,   encodeChanges,  encodePixels,  requantise,
                                   blocksToBytes,  upsample,       bytesToPixels, blocksToFloats,
                                   floatsToBlocks, floatsToPixels, transformRow,  listRuns};

}  // namespace
}  // namespace overpaint::jpeg
