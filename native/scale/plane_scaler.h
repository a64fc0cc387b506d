#pragma once

#include <deque>
#include <memory>

#include "scale/filter.h"
#include "scale/kernels.h"

namespace overpaint::scale {

// Zeroed rows of floats, each at the start of a cache line.
class Plane {
 public:
  Plane(int width, int height);

  FloatRows rows(int top = 0) const { return {data_ + top * stride_, stride_}; }
  float* row(int y) const { return rows(y).data; }

 private:
  size_t stride_;
  std::unique_ptr<float[]> memory_;
  float* data_;
};

// The filters of both axes, which planes of one shape share.
struct Filters {
  // A row's first float is sample `origin` of the filter across.
  Filters(const Filter& across, int origin, Filter down);

  std::vector<Group> groups;
  std::vector<float> weights;
  // The samples that are filtered in a row, and those that the groups' zeros reach.
  int width, reach = 0;
  Filter down;
};

// Scales one channel. Each input row is added at once to the few output rows that it bears on, so
// memory does not grow with the picture's height or with the ratio.
class PlaneScaler {
 public:
  // Results are clamped to the range from `low` to `high`.
  PlaneScaler(std::shared_ptr<const Filters> filters, float low, float high,
              const Kernels& kernels);

  // Takes `count` rows, of which the first is sample `top` of the filter down.
  void add(FloatRows rows, int top, int count);

  // Whether the next `count` output rows, or all that are left, have had all their input.
  bool has(int count) const;

  // Gives the next kGroup rows. Any past the end repeat the last.
  void take(FloatRows out);

 private:
  std::shared_ptr<const Filters> filters_;
  const Kernels& kernels_;
  Columns columns_;
  Plane scratch_;
  // The sums of the output rows from `taken_` on, and memory for more.
  std::deque<Plane> open_;
  std::vector<Plane> spare_;
  std::vector<RowSum> sums_;
  size_t taken_ = 0;
  int added_ = 0;
};

}  // namespace overpaint::scale
