#pragma once

#include "scale/plane_scaler.h"
#include "targets/targets.h"

namespace overpaint::scale {

// Scales rows of pixels, with colours weighted by alpha, and passes them on as RGBA of their depth.
class PixelScaler : public RowSink {
 public:
  // It is given the rows of the geometry's area, which have the layout and depth of `like`.
  PixelScaler(const Geometry& geometry, const Surface& like, const Target& target, RowSink& next);

  void add(const Surface& rows) override;
  void finish() override { next_.finish(); }

 private:
  void addStrip(Surface rows);
  void passOn();

  const Kernels& kernels_;
  const RunStep runStep_;
  RowSink& next_;
  const int channels_;
  // Picking the nearest pixel mixes nothing, and so keeps the colour under transparency too.
  const bool weighted_;
  const Filter across_;
  std::shared_ptr<const Filters> filters_;
  std::vector<PlaneScaler> scalers_;
  std::vector<Plane> inputs_, outputs_;
  std::vector<uint8_t> rgbaMemory_, scaledMemory_;
  Surface rgba_, scaled_;
  int top_ = 0, rowsLeft_;
};

}  // namespace overpaint::scale
