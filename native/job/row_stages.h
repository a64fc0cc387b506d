// The small stages of a pass.
#pragma once

#include "core/buffer_pool.h"
#include "core/turn.h"
#include "jpeg/pixels/canvas.h"
#include "targets/targets.h"

namespace overpaint::job {

// Passes on a rectangle of the picture.
class Cropper : public RowSink {
 public:
  Cropper(Rect area, RowSink& next) : area_(area), next_(next) {}

  void add(const Surface& rows) override;
  void finish() override { next_.finish(); }

 private:
  const Rect area_;
  RowSink& next_;
  int top_ = 0;
};

// Passes the rows on as 8-bit RGBA in another profile.
class ColorConverter : public RowSink {
 public:
  ColorConverter(const jpeg::ColorTransform& colors, int width, const Target& target,
                 RowSink& next);

  void add(const Surface& rows) override;
  void finish() override { next_.finish(); }

 private:
  const jpeg::ColorTransform& colors_;
  const Target& target_;
  RowSink& next_;
  std::vector<uint8_t> memory_;
  Surface row_;
};

// Copies stored rows into a whole picture as it is viewed. With `next`, it then passes that on.
class Collector : public RowSink {
 public:
  Collector(const Surface& picture, Turn turn, RunStep runStep, RowSink* next);

  void add(const Surface& rows) override;
  void finish() override;

 private:
  const Surface picture_;
  const Turn turn_;
  const RunStep runStep_;
  RowSink* const next_;
  std::vector<uint8_t> memory_;
  // Rows wait here to be turned together, so that each line of the picture is fetched less often.
  Surface waiting_ = {};
  int top_ = 0, filled_ = 0;
};

// Gives a stage all of a picture, but for the end.
void pour(const Surface& picture, RowSink& sink);

}  // namespace overpaint::job
