#pragma once

#include "core/fault.h"
#include "core/turn.h"
#include "jpeg/syntax/frame.h"

namespace overpaint::jpeg {

// The caller has held the upright size that it expects against its limit, so no other may be
// decoded.
inline void checkSize(const Frame& stored, int orientation, int width, int height) {
  if (turnOf(orientation).swap) std::swap(width, height);
  if (width != stored.width || height != stored.height) {
    unsupported("the JPEG's headers disagree about its size");
  }
}

}  // namespace overpaint::jpeg
