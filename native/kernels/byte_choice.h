// Picks the fastest kernel for a step. Every one that applies gives the same bytes.
#pragma once

#include "kernels/byte_general.h"
#include "kernels/byte_straight.h"
#include "kernels/operator_table.h"

namespace overpaint {
namespace {

// clang-format off
template <Operator Op> struct PremultipliedRules { static constexpr RowFunction kEntry = blendRows<PremultipliedRule<Op>>; };
template <Operator Op> struct StraightRules { static constexpr RowFunction kEntry = blendRows<StraightRule<Op>>; };
template <Operator Op> struct GeneralBlends { static constexpr RowFunction kEntry = blendRows<GeneralBlend<Op>>; };
template <Operator Op> struct ThreeByteBlends { static constexpr RowFunction kEntry = blendRows<BlendOverOpaque<Op>, 3>; };
// clang-format on

// A step never runs `destination`, but the tables span it.
template <>
struct StraightRules<Operator::kDestination> : PremultipliedRules<Operator::kDestination> {};

template <>
struct StraightRules<Operator::kSourceOver> {
  static constexpr RowFunction kEntry = blendRows<StraightOver>;
};

template <Operator Op>
struct PremultipliedBlends {
  static constexpr RowFunction kEntry = [] {
    if constexpr (isSumOfProducts(Op)) return blendRows<PremultipliedBlend<Op>>;
    return GeneralBlends<Op>::kEntry;
  }();
};

// For destinations of four bytes a pixel, with alpha on top.
RowFunction chooseKernel(const Setup& setup) {
  using enum Operator;
  const bool source = setup.sourcePremultiplied, target = setup.targetPremultiplied;
  if (setup.op == kConvert && !source && !target) {
    return setup.gray ? blendRows<Move<true>> : blendRows<Move<false>>;
  }
  const Operator op = setup.op == kConvert ? kCopy : setup.op;

  if (isBlendMode(op)) {
    if (source && target && !setup.gray)
      return entryFor<PremultipliedBlends, kMultiply, kLinearBurn>(kernelFor(op));
    return entryFor<GeneralBlends, kMultiply, kLinearBurn>(kernelFor(op));
  }

  // A rule that reads only the source's alpha does not care what form its colour has.
  const bool colorless = factorsOf(op).source == Factor::kZero;
  if (setup.gray && !colorless) return blendRows<GeneralRule>;
  if (source == target || colorless) {
    if (target) return entryFor<PremultipliedRules, kClear, kPlusLighter>(op);
    if (op != kPlusLighter) return entryFor<StraightRules, kClear, kXor>(op);
  } else if (op == kSourceOver) {
    return target ? blendRows<StraightOverPremultiplied> : blendRows<PremultipliedOverStraight>;
  } else if (op == kCopy) {
    return target ? blendRows<Premultiply> : blendRows<Unpremultiply>;
  }
  return blendRows<GeneralRule>;
}

// For RGB and BGR in place, or null where they must be widened first.
RowFunction chooseThreeByteKernel(const Setup& setup) {
  if (setup.op == Operator::kSourceOver) {
    return setup.sourcePremultiplied ? blendRows<PremultipliedRule<Operator::kSourceOver>, 3>
                                     : blendRows<StraightOverPremultiplied, 3>;
  }
  if (setup.sourcePremultiplied) return nullptr;
  if (isBlendMode(setup.op))
    return entryFor<ThreeByteBlends, Operator::kMultiply, Operator::kLinearBurn>(
        kernelFor(setup.op));
  return setup.op == Operator::kConvert ? blendRows<Move<false>, 3> : nullptr;
}

template <class Kernel, int Size = 4>
RowFunction withSource(bool solid, bool masked) {
  if (!solid) return blendRows<Kernel, Size, MaskedStraight>;
  return masked ? blendRows<Kernel, Size, MaskedColor> : blendRows<Kernel, Size, SolidColor>;
}

// A kernel that takes a solid or masked source directly, or null if the source must be written out
// first. Each such kernel adds three loops, so only source-over has them.
RowFunction chooseFusedKernel(const Setup& setup, int size, bool solid, bool masked) {
  if (setup.op != Operator::kSourceOver || setup.gray) return nullptr;
  if (setup.sourcePremultiplied) {
    using Over = PremultipliedRule<Operator::kSourceOver>;
    const bool applies = !solid && size == 4 && setup.targetPremultiplied;
    return applies ? blendRows<Over, 4, MaskedPremultiplied> : nullptr;
  }
  if (size == 3) return withSource<StraightOverPremultiplied, 3>(solid, masked);
  return setup.targetPremultiplied ? withSource<StraightOverPremultiplied>(solid, masked)
                                   : withSource<StraightOver>(solid, masked);
}

}  // namespace
}  // namespace overpaint
