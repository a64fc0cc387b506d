#pragma once

#include <array>

#include "node/work.h"

namespace overpaint {

// A `Conversion` of lib/formats/color/matrix-transform.ts, for samples of one depth.
struct ColorTables {
  // The tables stay where they are, and the work keeps them.
  ColorTables(Work& work, napi_env env, const std::vector<napi_value>& arrays, bool deep);

  // New channel i is the sum over j of matrix[3j + i] × old channel j.
  std::array<double, 9> matrix;
  std::array<const float*, 3> lights;
  std::array<const uint16_t*, 3> levels;
  double steps;
};

}  // namespace overpaint
