// How a step samples its source through a matrix. lib/backend/transform.ts has the same types.
#pragma once

#include <cstdint>

namespace overpaint {

// Every number of an Axis has this many bits of fraction.
constexpr int kFractionBits = 24;
constexpr int64_t kWholePixel = int64_t{1} << kFractionBits;

// The pixel (x, y) lies at + x perX + y perY inside an edge of the source. At 0 it is wholly
// outside, and at 1 wholly inside.
struct Edge {
  int64_t at, perX, perY;
};

// One axis of the source, seen from the target's pixel (x, y), counted from the step's origin.
struct Axis {
  // The sample lies at start + x perX + y perY, where source pixel i lies at i. With a spread, two
  // samples lie that far to either side.
  int64_t start, perX, perY, spread;
  Edge nearEdge, farEdge;
};

// The value at + x perX + y perY.
struct LinearForm {
  double at, perX, perY;
};

// Adds u / w and v / w, in pixels, to the starts of the axes, whose steps and spreads are unused.
struct Perspective {
  LinearForm u, v, w;
  // Where a pixel spans more of the source than this, it is the mean of several samples.
  double limitU, limitV;
};

struct Transform {
  Axis across, down;
  bool nearest, inPerspective;
  Perspective perspective;
};

}  // namespace overpaint
