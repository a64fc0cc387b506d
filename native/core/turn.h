#pragma once

#include <utility>

#include "core/rows.h"

namespace overpaint {

// From the picture as it is viewed to the picture as it is stored: the mirrors first, and then the
// swap of the axes.
struct Turn {
  bool mirrorX = false, mirrorY = false, swap = false;

  bool any() const { return mirrorX || mirrorY || swap; }

  // For a part of a picture that is viewed at this size.
  Rect stored(Rect part, int width, int height) const {
    if (mirrorX) part.left = width - part.right();
    if (mirrorY) part.top = height - part.bottom();
    return swap ? Rect{part.top, part.left, part.height, part.width} : part;
  }
};

// The orientation is numbered as in EXIF.
inline Turn turnOf(int orientation) {
  constexpr Turn kTurns[8] = {{false, false, false}, {true, false, false}, {true, true, false},
                              {false, true, false},  {false, false, true}, {true, false, true},
                              {true, true, true},    {false, true, true}};
  return kTurns[orientation - 1];
}

}  // namespace overpaint
