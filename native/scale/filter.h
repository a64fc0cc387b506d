// The weights of scaling along one axis.
#pragma once

#include <span>
#include <vector>

#include "core/rows.h"

namespace overpaint::scale {

// Of a picture, `area` is scaled to width × height, and `crop` of that is kept. Nothing outside the
// area is read, and the area's edges map exactly to those of the scaled picture.
struct Geometry {
  Rect area;
  int width, height;
  Rect crop;
  bool nearest;

  bool resamples() const { return width != area.width || height != area.height; }
};

// One axis of a Geometry.
struct Axis {
  int start, length;
  int scaled;
  int first, count;
  bool nearest;
};

inline Axis acrossOf(const Geometry& g) {
  return {g.area.left, g.area.width, g.width, g.crop.left, g.crop.width, g.nearest};
}

inline Axis downOf(const Geometry& g) {
  return {g.area.top, g.area.height, g.height, g.crop.top, g.crop.height, g.nearest};
}

// Where samples lie. They need not be evenly spaced, as a JPEG's edge blocks have more of them.
struct Grid {
  // Sample i stands for the pixels from edges[i] to edges[i + 1].
  std::vector<int> edges;
  // The pixels to a sample in the file, below which it has no detail.
  int pitch = 1;
};

// A sample for each pixel of the axis's area.
Grid pixelGrid(const Axis& axis);

// For each output, the samples that it reads and their weights: Lanczos 3 at the sample's centre,
// times the share of the area that the sample stands for, scaled to a sum of 1.
class Filter {
 public:
  struct Window {
    int first, count;
    size_t weights;
  };

  // An output stands for `pitch` scaled pixels. If there are to be more than the axis has, the last
  // is repeated, or else with `padsStart` the first.
  Filter(const Axis& axis, const Grid& grid, int pitch, int outputs, bool padsStart = false);

  // Neither end of a window comes before that of an earlier one.
  std::span<const Window> windows() const { return windows_; }
  const float* weightsOf(const Window& window) const { return weights_.data() + window.weights; }

  // The samples that any window reads.
  int first() const { return windows_.front().first; }
  int end() const { return windows_.back().first + windows_.back().count; }

 private:
  std::vector<Window> windows_;
  std::vector<float> weights_;
};

}  // namespace overpaint::scale
