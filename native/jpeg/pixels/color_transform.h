// From one matrix profile to another, by the tables of lib/formats/color/matrix-transform.ts.
#pragma once

#include <cstdint>

namespace overpaint::jpeg {

// The table back from light is indexed by its square root, in this many steps.
constexpr int kByteRootSteps = 1 << 13;

// The tables belong to the caller. No value in them is unsafe.
struct ColorTransform {
  // For red, green and blue: the light of each of the 256 levels.
  const float* lights[3];
  // New channel i is the sum over j of matrix[i][j] × old channel j.
  float matrix[3][3];
  // For each new channel: the level of each step of light, from 0 to kByteRootSteps inclusive.
  const uint16_t* levels[3];
};

}  // namespace overpaint::jpeg
