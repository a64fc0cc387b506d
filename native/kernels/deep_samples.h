// Moves samples of any depth and layout to and from planes of floats or doubles, with their values
// unchanged. The loops are plain so that the compiler de-interleaves them with each target's own
// instructions.
#pragma once

#include "core/surface.h"
#include "kernels/lanes.h"

namespace overpaint {
namespace {

// The pixels that are worked on at a time.
template <class Real>
constexpr size_t kChunkOf = 1024 / sizeof(Real);

// One plane for each channel, in memory order.
template <class Real>
struct alignas(64) SamplePlanes {
  Real at[4][kChunkOf<Real>];
};

// Straight colours from 0 to 1.
template <class Real>
struct alignas(64) ColorPlanes {
  using Vector = decltype(load(static_cast<const Real*>(nullptr)));

  Real red[kChunkOf<Real>], green[kChunkOf<Real>], blue[kChunkOf<Real>], alpha[kChunkOf<Real>];

  OVERPAINT_INLINE Colors<Vector> colors(size_t i) const {
    return {load(red + i), load(green + i), load(blue + i)};
  }

  OVERPAINT_INLINE void setColors(size_t i, const Colors<Vector>& c) {
    store(red + i, c.first), store(green + i, c.green), store(blue + i, c.last);
  }

  template <Vector (*Curve)(Vector)>
  void apply(size_t count) {
    for (size_t i = 0; i < count; i += sizeof(Vector) / sizeof(Real)) {
      const Colors<Vector> c = colors(i);
      setColors(i, {Curve(c.first), Curve(c.green), Curve(c.last)});
    }
  }
};

OVERPAINT_INLINE double fullScale(Depth depth) {
  return depth == Depth::kByte ? 255 : depth == Depth::kShort ? 65535 : 1;
}

template <class Real, class Sample, int Count>
struct SampleMover {
  static void read(const uint8_t* __restrict from, SamplePlanes<Real>* __restrict planes,
                   size_t count) {
    const auto* samples = reinterpret_cast<const Sample*>(from);
    for (size_t i = 0; i < count; i++) {
      for (int c = 0; c < Count; c++) planes->at[c][i] = samples[i * Count + c];
    }
  }

  // Truncates to an integer sample, and rounds to a float.
  static void write(const SamplePlanes<Real>* __restrict planes, uint8_t* __restrict to,
                    size_t begin, size_t end) {
    auto* samples = reinterpret_cast<Sample*>(to);
    for (size_t i = begin; i < end; i++) {
      for (int c = 0; c < Count; c++)
        samples[i * Count + c] = static_cast<Sample>(planes->at[c][i]);
    }
  }
};

template <class Real>
struct SampleAccess {
  decltype(&SampleMover<Real, float, 1>::read) read;
  decltype(&SampleMover<Real, float, 1>::write) write;
};

template <class Real, class Sample>
constexpr SampleAccess<Real> kAccessByCount[] = {
    {SampleMover<Real, Sample, 1>::read, SampleMover<Real, Sample, 1>::write},
    {SampleMover<Real, Sample, 2>::read, SampleMover<Real, Sample, 2>::write},
    {SampleMover<Real, Sample, 3>::read, SampleMover<Real, Sample, 3>::write},
    {SampleMover<Real, Sample, 4>::read, SampleMover<Real, Sample, 4>::write}};

template <class Real>
OVERPAINT_INLINE const SampleAccess<Real>& accessTo(const Surface& surface) {
  const int index = channelsOf(surface).count - 1;
  if (surface.depth == Depth::kByte) return kAccessByCount<Real, uint8_t>[index];
  return surface.depth == Depth::kShort ? kAccessByCount<Real, uint16_t>[index]
                                        : kAccessByCount<Real, float>[index];
}

// Asks for `count` pixels that lie `ahead` pixels after the one at `p`.
OVERPAINT_INLINE void prefetchPixels(const uint8_t* p, size_t size, size_t ahead, size_t count) {
  for (size_t line = 0; line < count * size; line += 64) prefetch(p, ahead * size + line);
}

// To 0..top, with NaN as 0.
template <class V>
OVERPAINT_INLINE V clamp(V a, V top) {
  return min(ifGreater(a, like(a, 0), a, like(a, 0)), top);
}

// Luminance as offsets from green, so that a grey stays exactly itself.
template <class V>
OVERPAINT_INLINE V grayOf(const Colors<V>& c) {
  return c.green + ((c.first - c.green) * like(V{}, 0.3) + (c.last - c.green) * like(V{}, 0.11));
}

}  // namespace
}  // namespace overpaint
