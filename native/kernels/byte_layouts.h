// Moves 8-bit pixels of any layout to and from the kernels' form: four bytes with alpha on top.
#pragma once

#include "core/surface.h"
#include "kernels/lanes.h"

namespace overpaint {
namespace {

// The shuffle that takes a layout to RGBA, or to BGRA.
OVERPAINT_INLINE uint32_t unpackOrder(const Channels& c, bool blueFirst) {
  return order(blueFirst ? c.b : c.r, c.g, blueFirst ? c.r : c.b, c.a < 0 ? kNone : c.a);
}

// Its reverse. Grey takes the first colour.
OVERPAINT_INLINE uint32_t packOrder(const Channels& c, bool blueFirst) {
  if (c.count < 3) return order(0, 3, kNone, kNone);
  const uint32_t colors = 1u << 8 * c.g | 2u << 8 * (blueFirst ? c.r : c.b);
  return c.a < 0 ? colors : colors | 3u << 8 * c.a;
}

template <int From, int To>
void reorder(const uint8_t* from, uint8_t* to, size_t count, uint32_t pattern, uint32_t set) {
  mapPixels<From, To>(from, to, count, [=](Pixels a) { return shuffle(a, pattern) | splat(set); });
}

void unpack(const Channels& c, uint32_t pattern, const uint8_t* from, uint8_t* to, size_t count) {
  constexpr decltype(&reorder<4, 4>) kBySize[] = {reorder<1, 4>, reorder<2, 4>, reorder<3, 4>,
                                                  reorder<4, 4>};
  kBySize[c.count - 1](from, to, count, pattern, pattern >> 24 == kNone ? kAlphaBits : 0);
}

void pack(const Channels& c, uint32_t pattern, const uint8_t* from, uint8_t* to, size_t count) {
  constexpr decltype(&reorder<4, 4>) kBySize[] = {reorder<4, 1>, reorder<4, 2>, reorder<4, 3>,
                                                  reorder<4, 4>};
  kBySize[c.count - 1](from, to, count, pattern, 0);
}

// Grey times alpha. `to` has room for four bytes a pixel.
void unpackLuminance(const Surface& mask, const uint8_t* from, uint8_t* to, size_t count) {
  unpack(channelsOf(mask), unpackOrder(channelsOf(mask), false), from, to, count);
  mapPixels<4, 1>(to, to, count, [premultiplied = mask.premultiplied](Pixels a) {
    const Pixels gray = channel<0>(asGray(premultiplied ? clampToAlpha(a) : a));
    return premultiplied ? gray : div255(mulSmall(gray, alphaOf(a)));
  });
}

// A mask's level as one byte: its alpha, or else its grey.
void unpackLevels(const Surface& mask, const uint8_t* from, uint8_t* to, size_t count) {
  const Channels& c = channelsOf(mask);
  if (mask.byLuminance) return unpackLuminance(mask, from, to, count);
  if (c.count == 2) return reorder<2, 1>(from, to, count, c.a, 0);
  if (c.count == 4) return reorder<4, 1>(from, to, count, c.a, 0);
  mapPixels<3, 1>(from, to, count, [pattern = unpackOrder(c, false)](Pixels a) {
    return asGray(shuffle(a, pattern));
  });
}

}  // namespace
}  // namespace overpaint
