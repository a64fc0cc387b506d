#pragma once

#include "core/row_steps.h"
#include "jpeg/options.h"
#include "jpeg/pixels/frame_canvas.h"

namespace overpaint::jpeg {

// Draws on a copy of a picture's rows and encodes them, a row of MCUs at a time.
class PixelEncoder : public RowSink {
 public:
  // Without `hasAlpha`, the rows must be opaque.
  PixelEncoder(Output& output, bool hasAlpha);

  void add(const Surface& rows) override;
  void finish() override { output_.writer->finish(); }

 private:
  void encodeRow(const Surface& pixels);
  void extendEdges(const Surface& pixels) const;

  Output& output_;
  const Frame& frame_;
  const bool hasAlpha_;
  RowSteps steps_;
  Strip strip_;
  std::unique_ptr<Canvas> canvas_;
  std::vector<uint8_t> memory_;
  Surface pixels_;
  int row_ = 0, filled_ = 0;
};

}  // namespace overpaint::jpeg
