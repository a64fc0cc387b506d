// The loop that every 8-bit kernel runs in.
//
// A kernel is a class built from a Setup and called with a vector of source pixels and one of
// destination pixels. Both have alpha on top and their colours in the destination's order. Its
// kSkipsClear promises that a clear source pixel leaves the destination's bytes as they are. It may
// also have an overOpaque, which gives the same bytes sooner where the destination is opaque, and
// an overOpaqueApplies if that holds only for some setups, and a withColor, which is quicker for
// a solid source.
#pragma once

#include "core/operator.h"
#include "kernels/byte_source.h"

namespace overpaint {
namespace {

struct Setup {
  Operator op;
  bool sourcePremultiplied, targetPremultiplied;
  bool gray;       // The destination keeps only luminance.
  bool blueFirst;  // The destination is BGR or BGRA.
};

using RowFunction = void (*)(const Rows&, const Adjustment&, const Setup&);

// Below this width, one more partial vector costs more than alignment gains.
constexpr size_t kAlignFrom = 128;

// Size is the bytes of a destination pixel. With 3, its kernel must not read the alpha. A local
// object of this class holds copies, because a store to bytes could change what a reference shows.
template <class Kernel, int Size, class From>
class RowBlender {
 public:
  OVERPAINT_INLINE RowBlender(const Rows& rows, const Adjustment& adjustment, const Setup& setup)
      : kernel_(setup),
        source_(rows, adjustment),
        rows_(rows),
        targetAhead_(bytesAhead(rows, rows.target.stride, Size)) {}

  OVERPAINT_INLINE void run() {
    for (size_t i = 0; i < rows_.height; i++) {
      const size_t y = rows_.alternates ? i / 2 + i % 2 * (rows_.height / 2) : i;
      source_.moveToRow(rows_, y);
      row(rows_.target.row(y));
    }
  }

 private:
  static constexpr bool kHasOverOpaque = requires { &Kernel::overOpaque; };

  OVERPAINT_INLINE bool hasOverOpaque() const {
    if constexpr (requires { kernel_.overOpaqueApplies; }) return kernel_.overOpaqueApplies;
    return kHasOverOpaque;
  }

  OVERPAINT_INLINE void row(uint8_t* target) const {
    size_t loose = Size == 4 && rows_.width >= kAlignFrom ? pixelsToBoundary(target) : 0;
    size_t x = 0;
    // Two iterations at most, so that the row's start and its end share one copy of the kernel.
    do {
      part(target, x, loose);
      x += loose;
      do {
        if constexpr (kHasOverOpaque) {
          if (hasOverOpaque()) x = lines<true>(kernel_.overOpaque, target, x);
        }
        x = lines<false>(kernel_, target, x);
      } while (kHasOverOpaque && x + kLinePixels <= rows_.width);
      loose = rows_.width - x;
    } while (loose > 0);
  }

  OVERPAINT_INLINE void part(uint8_t* targetRow, size_t x, size_t count) const {
    uint8_t* target = targetRow + x * Size;
    for (; count >= kLanes; count -= kLanes, x += kLanes, target += kLanes * Size)
      store<Size>(target, kernel_(source_.vector(x), load<Size>(target)));
    if (count == 0) return;
    storePart<Size>(target, kernel_(source_.part(x, count), loadPart<Size>(target, count)), count);
  }

  // Blends whole cache lines from x while the destination's being opaque equals Opaque, and returns
  // where it stopped. With a loop of its own, each kernel keeps its constants in registers.
  template <bool Opaque, class Function>
  OVERPAINT_INLINE size_t lines(const Function& blend, uint8_t* targetRow, size_t x) const {
    for (; x + kLinePixels <= rows_.width; x += kLinePixels) {
      uint8_t* target = targetRow + x * Size;
      source_.prefetchAfter(x);
      if (Kernel::kSkipsClear && source_.isClearLine(x)) continue;
      prefetch(target, targetAhead_);
      if (hasOverOpaque() && isOpaqueLine<Opaque>(target) != Opaque) [[unlikely]]
        break;

      Pixels s[kLineVectors];
      source_.line(x, s);
      for (size_t i = 0; i < kLineVectors; i++, target += kLanes * Size) {
        const Pixels d = load<Size>(target);
        if constexpr (From::kSolid && requires { &Function::withColor; })
          store<Size>(target, blend.withColor(source_.color(), source_.alpha(x + i * kLanes), d));
        else
          store<Size>(target, blend(s[i], d));
      }
    }
    return x;
  }

  template <bool Expected>
  OVERPAINT_INLINE static bool isOpaqueLine(const uint8_t* p) {
    if (!Expected && p[3] != 255) [[likely]]
      return false;
    Pixels all = load<4>(p);
    for (size_t i = kLanes; i < kLinePixels; i += kLanes) all = all & load<4>(p + i * 4);
    return allOpaque(all);
  }

  const Kernel kernel_;
  From source_;
  const Rows rows_;
  const size_t targetAhead_;
};

template <class Kernel, int Size = 4, class From = PlainSource>
void blendRows(const Rows& rows, const Adjustment& adjustment, const Setup& setup) {
  RowBlender<Kernel, Size, From>(rows, adjustment, setup).run();
}

}  // namespace
}  // namespace overpaint
