// A vector of pixels of any depth as floats: where its samples lie, and what they mean.
#pragma once

#include "kernels/deep_samples.h"

namespace overpaint {
namespace {

struct Rgba {
  Colors<Floats> colors;
  Floats alpha;
};

// Samples that a SampleMover has spread out. Without alpha, the fourth is to be ignored.
struct PlanarSamples {
  float *red, *green, *blue, *alpha;

  OVERPAINT_INLINE PlanarSamples(SamplePlanes<float>& planes, const Channels& c)
      : red(planes.at[c.r]),
        green(planes.at[c.g]),
        blue(planes.at[c.b]),
        alpha(planes.at[c.a < 0 ? 3 : c.a]) {}

  OVERPAINT_INLINE Rgba get(size_t i) const {
    return {{load(red + i), load(green + i), load(blue + i)}, load(alpha + i)};
  }

  OVERPAINT_INLINE void set(size_t i, const Rgba& p) const {
    store(red + i, p.colors.first), store(green + i, p.colors.green);
    store(blue + i, p.colors.last), store(alpha + i, p.alpha);
  }
};

// Pixels of three colours and then alpha, where they lie. They reach the lanes in unzip's order, so
// they only match others of the same class.
struct PackedShorts {
  uint8_t* data;

  OVERPAINT_INLINE Rgba get(size_t i) const {
    Pixels a = load<4>(data + i * 8), b = load<4>(data + i * 8 + sizeof a);
    unzip(a, b);
    const Pixels low = splat(0xffff);
    return {{toFloats(a & low), toFloats(shiftRight<16>(a)), toFloats(b & low)},
            toFloats(shiftRight<16>(b))};
  }

  OVERPAINT_INLINE void set(size_t i, const Rgba& p) const {
    Pixels a = truncate(p.colors.first) | shiftLeft<16>(truncate(p.colors.green));
    Pixels b = truncate(p.colors.last) | shiftLeft<16>(truncate(p.alpha));
    zip(a, b);
    store<4>(data + i * 8, a), store<4>(data + i * 8 + sizeof a, b);
  }
};

struct PackedFloats {
  uint8_t* data;

  OVERPAINT_INLINE Rgba get(size_t i) const {
    Pixels v[4];
    for (size_t k = 0; k < 4; k++) v[k] = load<4>(data + i * 16 + k * sizeof(Pixels));
    unzip(v[0], v[1]), unzip(v[2], v[3]), unzip(v[0], v[2]), unzip(v[1], v[3]);
    return {{fromBits(v[0]), fromBits(v[1]), fromBits(v[2])}, fromBits(v[3])};
  }

  OVERPAINT_INLINE void set(size_t i, const Rgba& p) const {
    Pixels v[4] = {bitsOf(p.colors.first), bitsOf(p.colors.green), bitsOf(p.colors.last),
                   bitsOf(p.alpha)};
    zip(v[0], v[2]), zip(v[1], v[3]), zip(v[0], v[1]), zip(v[2], v[3]);
    for (size_t k = 0; k < 4; k++) store<4>(data + i * 16 + k * sizeof(Pixels), v[k]);
  }
};

class SampleFormat {
 public:
  OVERPAINT_INLINE SampleFormat(Depth depth, bool hasAlpha, bool premultiplied)
      : floats_(depth == Depth::kFloat),
        hasAlpha_(hasAlpha),
        premultiplied_(premultiplied),
        full_(like(Floats{}, fullScale(depth))),
        level_(like(Floats{}, 1 / fullScale(depth))) {}

  OVERPAINT_INLINE explicit SampleFormat(const Surface& surface)
      : SampleFormat(surface.depth, channelsOf(surface).a >= 0, surface.premultiplied) {}

  // From 0 to `opaque`.
  OVERPAINT_INLINE Floats alpha(const Rgba& samples, Floats opaque) const {
    return clampedAlpha(samples) * (opaque * level_);
  }

  // Straight, from 0 to 1.
  OVERPAINT_INLINE Colors<Floats> colors(const Rgba& samples) const {
    const Colors<Floats>& c = samples.colors;
    if (!premultiplied_)
      return Colors<Floats>{clamped(c.first), clamped(c.green), clamped(c.last)} * level_;
    const Floats top = clampedAlpha(samples), by = ifGreater(top, splatFloat(0), top, full_);
    return {min(clamped(c.first), top) / by, min(clamped(c.green), top) / by,
            min(clamped(c.last), top) / by};
  }

  // The reverse of both, ready to be truncated. An alpha that is stored as 0 shows no colour.
  OVERPAINT_INLINE Rgba samples(const Colors<Floats>& c, Floats alpha, float opaque) const {
    const Floats stored = alpha * (full_ * splatFloat(1 / opaque)), zero = splatFloat(0);
    const Floats scale = premultiplied_ ? stored : full_;
    if (floats_) return {c * ifGreater(stored, zero, scale, zero), stored};
    const Floats half = splatFloat(0.5f), rounded = stored + half;
    const Colors<Floats> scaled = c * ifGreater(splatFloat(1), rounded, zero, scale);
    return {scaled + Colors<Floats>{half, half, half}, rounded};
  }

 private:
  OVERPAINT_INLINE Floats clamped(Floats sample) const {
    return floats_ ? clamp(sample, full_) : sample;
  }

  OVERPAINT_INLINE Floats clampedAlpha(const Rgba& samples) const {
    return hasAlpha_ ? clamped(samples.alpha) : full_;
  }

  bool floats_, hasAlpha_, premultiplied_;
  Floats full_, level_;
};

}  // namespace
}  // namespace overpaint
