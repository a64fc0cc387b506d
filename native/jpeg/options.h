// What callers choose. Whatever takes these runs on the calling thread, and throws a Fault or
// std::bad_alloc.
#pragma once

#include "core/plan.h"
#include "jpeg/entropy/file_writer.h"
#include "targets/targets.h"

namespace overpaint::jpeg {

struct Drawing {
  // Its target is the picture as it is viewed. Only that surface's size is used, and no step may
  // read it. The picture counts as opaque, and what a step cuts away shows white.
  Plan plan;
  int orientation = 1;  // As in EXIF.
  Target target;
};

enum class Sampling : uint8_t { k444, k422, k440, k420, kGray };

struct Encoding {
  int quality = 90;  // From 1 to 100, on libjpeg's scale.
  Sampling sampling = Sampling::k420;
  Coding coding = Coding::kOptimised;
  Segments segments;
};

// A new file in the making: what is drawn on its picture, and where its bytes go.
struct Output {
  // The frame is the one that libjpeg would write, at the size of the plan's target.
  Output(const Plan& plan, const Encoding& encoding, const Target& target,
         const std::atomic<bool>& cancelled, Bytes& out);
  Output(const Output&) = delete;

  const Plan& plan;
  const Target& target;
  const std::atomic<bool>& cancelled;
  const Frame frame;
  const std::unique_ptr<FileWriter> writer;
};

}  // namespace overpaint::jpeg
