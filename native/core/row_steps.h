#pragma once

#include <span>

#include "core/plan.h"
#include "core/rows.h"

namespace overpaint {

// A plan's steps within some rows of a picture.
class RowSteps {
 public:
  RowSteps(const Plan& plan, RunStep runStep) : plan_(plan), runStep_(runStep) {}

  // Gives the steps in those rows, whose top is their y = 0.
  std::span<const Step> moveTo(int top, int height);

  // Draws them on pixels that start at column `left`. Gives whether what was opaque still is.
  bool draw(const Surface& pixels, int left) const;

  // The same on RGBA for a JPEG, which has no alpha, so that what is not opaque shows white.
  void drawOpaque(const Surface& pixels, int left, bool hasAlpha = false) const;

 private:
  const Plan& plan_;
  RunStep runStep_;
  std::vector<Step> steps_;
};

}  // namespace overpaint
