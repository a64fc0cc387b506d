// One pass over a picture: it is decoded once, a strip at a time, and each output scales, draws and
// encodes that strip while it is in the cache. No output's bytes depend on the others.
#pragma once

#include <optional>
#include <variant>

#include "jpeg/options.h"
#include "jpeg/pixels/color_transform.h"
#include "png/pixel_encoder.h"
#include "scale/filter.h"

namespace overpaint::job {

struct Source {
  // A JPEG or a PNG, or else the pixels themselves.
  std::variant<std::span<const uint8_t>, Surface> picture;
  int orientation = 1;  // As in EXIF.
  // As viewed. The caller has held this against its limit, so no other size may be decoded.
  int width, height;
  // Whether a file is read to its end, and so checked, when no output shows that part.
  bool isChecked = true;
};

// Fills the plan's target, and draws nothing.
struct ToPixels {};

struct Output {
  // For the picture as it is viewed. Its crop has the size of the plan's target.
  scale::Geometry geometry;
  std::optional<jpeg::ColorTransform> colors;
  // Where a JPEG's scaled planes are recorded or replayed, if anywhere. See jpeg/plane_record.h.
  std::span<float> planes;
  // No step may read its target.
  Plan plan;
  std::variant<ToPixels, jpeg::Encoding, png::PixelEncoder::Options> encoding;
  // What the pass makes: a whole JPEG, or the IDAT chunks of a PNG.
  SharedBytes file;
};

struct Resources {
  const Target& target;
  BufferPool& buffers;
  png::Deflater& deflater;
  const std::atomic<bool>& cancelled;
};

// It runs on the calling thread, and throws a Fault or std::bad_alloc.
void runPass(const Source& source, std::span<Output> outputs, const Resources& resources);

}  // namespace overpaint::job
