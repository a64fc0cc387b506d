#pragma once

#include <optional>

#include "core/turn.h"
#include "jpeg/plane_record.h"
#include "jpeg/sample_decoder.h"

namespace overpaint::jpeg {

// Scales each component of a frame from its own resolution. Blocks are decoded at 4×4 samples from
// a ratio of 2, and at 2×2 from 16. What is left out is then so far above the filter's band
// that fine stripes leave no moiré, which 2×2 from a ratio of 8 would.
class ScaledPlanes {
 public:
  // It makes the components that both frames have, at the resolutions of `to` and to the end of its
  // MCUs. That frame has the size of the geometry's crop. Along an axis that `turn` will mirror,
  // the MCUs are filled at their start.
  ScaledPlanes(SampleSource& source, const scale::Geometry& geometry, const Frame& to,
               const Target& target, Turn turn = {});

  // Records the planes in this memory, or replays them from it and then needs no blocks.
  PlaneRecord& recordIn(std::span<float> memory);

  Rect mcus() const { return mcus_; }
  void add(Strip& strip, int row);

  // Makes the next row of MCUs of `to`, if all that it needs has been added.
  bool advance();

  // Its samples, about zero. Those of a component that the source lacks are all zero.
  const scale::Plane& plane(int component) const { return outputs_[component]; }

 private:
  struct Shape {
    // What the filters read.
    BlockArea area;
    std::shared_ptr<const scale::Filters> filters;
  };

  struct Channel {
    int rowsPerMcu, width;
    SampleDecoder& decoder;
    scale::PlaneScaler scaler;
  };

  static Shape shapeOf(const Frame& from, const scale::Geometry& geometry, const Frame& to,
                       Turn turn, size_t component);

  Rect mcus_;
  std::vector<Channel> channels_;
  std::vector<scale::Plane> outputs_;
  const int mcusDown_;
  // Says how `to` is sampled and filled.
  const uint32_t layout_;
  std::optional<PlaneRecord> record_;
};

}  // namespace overpaint::jpeg
