#pragma once

#include <vector>

#include "core/step.h"

namespace overpaint {

// Steps point into the other lists, so a plan moves but does not copy.
struct Plan {
  Plan() = default;
  Plan(Plan&&) = default;
  Plan& operator=(Plan&&) = default;

  const Surface& target() const { return surfaces.front(); }

  std::vector<Surface> surfaces;
  std::vector<Transform> transforms;
  std::vector<Filter> filters;
  std::vector<Step> steps;
  bool linear = false;
};

// The smallest rectangle around some steps.
struct Bounds {
  int32_t left, top, right, bottom;
};

inline Bounds boundsOf(const std::vector<Step>& steps) {
  Bounds bounds = {INT32_MAX, INT32_MAX, 0, 0};
  for (const Step& step : steps) {
    if (step.x < bounds.left) bounds.left = step.x;
    if (step.y < bounds.top) bounds.top = step.y;
    if (step.x + step.width > bounds.right) bounds.right = step.x + step.width;
    if (step.y + step.height > bounds.bottom) bounds.bottom = step.y + step.height;
  }
  return steps.empty() ? Bounds{0, 0, 0, 0} : bounds;
}

}  // namespace overpaint
