#pragma once

#include "core/bytes.h"
#include "core/plan.h"

namespace overpaint::jpeg {

// A plan for the picture as it is viewed, redrawn for the picture as it is stored.
class TurnedPlan {
 public:
  TurnedPlan(const Plan& viewed, int orientation);

  const Plan& plan() const { return plan_; }

 private:
  Plan plan_;
  std::vector<Bytes> pixels_;
};

}  // namespace overpaint::jpeg
