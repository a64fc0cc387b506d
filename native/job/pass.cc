#include "job/pass.h"

#include "job/row_stages.h"
#include "jpeg/block_rows.h"
#include "jpeg/pixel_decoder.h"
#include "jpeg/pixel_encoder.h"
#include "jpeg/recoders.h"
#include "jpeg/scaling_decoder.h"
#include "jpeg/syntax/parse.h"
#include "jpeg/turn.h"
#include "jpeg/turned_blocks.h"
#include "png/reader.h"
#include "scale/pixel_scaler.h"

namespace overpaint::job {
namespace {

// For a new file's headers and a small mark, so that its buffer seldom has to grow.
constexpr size_t kHeadroom = 256 << 10;
constexpr Surface kOpaqueBytes = {nullptr, 0, 0, 0, Layout::kRgb, Depth::kByte, false};

// Gives each strip to every output.
class Fork : public RowSink {
 public:
  explicit Fork(const std::atomic<bool>& cancelled) : cancelled_(cancelled) {}

  void add(const Surface& rows) override {
    checkCancelled(cancelled_);
    for (RowSink* sink : sinks) sink->add(rows);
  }

  void finish() override {
    for (RowSink* sink : sinks) sink->finish();
  }

  std::vector<RowSink*> sinks;

 private:
  const std::atomic<bool>& cancelled_;
};

// Whether painting the MCUs under the steps would cost more than taking all of them through RGB.
bool isMostlyCovered(const Plan& plan) {
  const Bounds bounds = boundsOf(plan.steps);
  int64_t pixels = 0;
  for (const Step& step : plan.steps) pixels += int64_t{step.width} * step.height;
  pixels = std::min(pixels, int64_t{bounds.right - bounds.left} * (bounds.bottom - bounds.top));
  return 3 * pixels > int64_t{plan.target().width} * plan.target().height;
}

// Builds each output's chain of stages, from its encoder back to the source, and runs them. A
// picture is scaled as it is stored and turned afterwards, when it is small.
class Pass {
 public:
  Pass(const Source& source, const Resources& resources)
      : source_(source),
        resources_(resources),
        target_(resources.target),
        turn_(turnOf(source.orientation)) {}

  void fromPixels(const Surface& pixels, std::span<Output> outputs) {
    Fork fork = forkOf(pixels, outputs);
    pour(pixels, fork);
    fork.finish();
  }

  void fromPng(std::span<const uint8_t> file, std::span<Output> outputs) {
    png::Reader reader(file, png::kernelsFor(target_.name));
    Fork fork = forkOf(reader.format(), outputs);
    reader.read(fork, resources_.cancelled);
  }

  void fromJpeg(std::span<const uint8_t> bytes, std::span<Output> outputs) {
    const SharedBytes scratch = resources_.buffers.borrow(bytes.size() + kHeadroom);
    const jpeg::File file = jpeg::parse(bytes, *scratch);
    const jpeg::Frame& frame = file.frame;
    jpeg::checkSize(frame, source_.orientation, source_.width, source_.height);
    std::vector<jpeg::BlockSink*> sinks;
    jpeg::SampleSource& samples = make<jpeg::SampleSource>(frame, target_);
    Rect wanted = {};
    for (Output& output : outputs) {
      sinks.push_back(&blockStages(samples, bytes.size(), output));
      wanted = sinks.size() == 1 ? sinks.back()->mcus() : around(wanted, sinks.back()->mcus());
    }
    // A stage that replays its planes makes all its rows at the first call, whatever the strip.
    // A pass with no output is run only to check the file, so it must read it.
    const bool replays = !outputs.empty() && records_.size() == outputs.size() &&
                         std::ranges::all_of(records_, &jpeg::PlaneRecord::isReplaying);
    std::optional<jpeg::BlockRows> rows;
    if (!replays) rows.emplace(file, wanted, resources_.cancelled);
    jpeg::Strip strip(frame, frame.mcusAcross());
    const int end = replays ? 1 : source_.isChecked ? frame.mcusDown() : wanted.bottom();
    for (int row = 0; row < end; row++) {
      if (rows) rows->read(strip);
      for (jpeg::BlockSink* sink : sinks) sink->add(strip, row);
    }
    for (jpeg::BlockSink* sink : sinks) sink->finish();
    for (jpeg::PlaneRecord* record : records_) record->commit();
  }

 private:
  template <class Stage, class... Arguments>
  Stage& make(Arguments&&... arguments) {
    auto stage = std::make_shared<Stage>(std::forward<Arguments>(arguments)...);
    stages_.push_back(stage);
    return *stage;
  }

  template <class Stage, class... Arguments>
  Stage& scaling(const Output& output, Arguments&&... arguments) {
    Stage& stage = make<Stage>(std::forward<Arguments>(arguments)...);
    if (!output.planes.empty()) records_.push_back(&stage.planes().recordIn(output.planes));
    return stage;
  }

  scale::Geometry storedGeometry(const Output& output) const {
    scale::Geometry g = output.geometry;
    g.area = turn_.stored(g.area, source_.width, source_.height);
    g.crop = turn_.stored(g.crop, g.width, g.height);
    if (turn_.swap) std::swap(g.width, g.height);
    return g;
  }

  // The part of the source that an output which does not resample shows.
  static Rect shownPart(const scale::Geometry& g) {
    return {g.area.left + g.crop.left, g.area.top + g.crop.top, g.crop.width, g.crop.height};
  }

  Bytes& fileOf(Output& output) {
    const Rect& size = output.geometry.crop;
    output.file =
        resources_.buffers.borrow(static_cast<size_t>(size.width) * size.height / 4 + kHeadroom);
    return *output.file;
  }

  jpeg::Output* jpegOf(Output& output) {
    const auto* encoding = std::get_if<jpeg::Encoding>(&output.encoding);
    if (!encoding) return nullptr;
    return &make<jpeg::Output>(output.plan, *encoding, target_, resources_.cancelled,
                               fileOf(output));
  }

  Fork forkOf(const Surface& format, std::span<Output> outputs) {
    const Rect whole =
        turn_.stored({0, 0, source_.width, source_.height}, source_.width, source_.height);
    if (format.width != whole.width || format.height != whole.height) {
      unsupported("its headers disagree about its size");
    }
    Fork fork(resources_.cancelled);
    for (Output& output : outputs) {
      const scale::Geometry g = storedGeometry(output);
      RowSink& last = lastStages(output, jpegOf(output), format, turn_);
      fork.sinks.push_back(
          g.resamples() ? &make<Cropper>(g.area, make<scale::PixelScaler>(g, format, target_, last))
                        : &make<Cropper>(shownPart(g), last));
    }
    return fork;
  }

  jpeg::BlockSink& blockStages(jpeg::SampleSource& samples, size_t fileBytes, Output& output) {
    const jpeg::Frame& frame = samples.frame;
    const scale::Geometry g = storedGeometry(output);
    jpeg::Output* const jpeg = jpegOf(output);
    const Rect whole = {0, 0, frame.width, frame.height};
    if (jpeg && !g.resamples() && g.crop.width == whole.width && g.crop.height == whole.height) {
      // Blocks without their zeros take far less memory than pixels, so those are what is turned.
      jpeg::BlockSink& next = uprightStages(jpeg::uprightFrame(frame, turn_), output, *jpeg);
      if (!turn_.any()) return next;
      return make<jpeg::TurnedBlocks>(frame, turn_, resources_.buffers.borrow(4 * fileBytes), next);
    }
    const bool filters = g.resamples() && !g.nearest;
    if (filters && jpeg && !output.colors && frame.model != jpeg::ColorModel::kRgb &&
        !isMostlyCovered(output.plan) &&
        (jpeg->frame.components.size() > 1 || output.plan.steps.empty())) {
      if (!turn_.any()) return scaling<jpeg::ScalingRecoder>(output, samples, g, *jpeg);
      // Swapping a frame's axes twice gives it back.
      const jpeg::Frame stored = jpeg::uprightFrame(jpeg->frame, turn_);
      const size_t pixels = static_cast<size_t>(stored.width) * stored.height;
      return scaling<jpeg::BlockScaler>(
          output, samples, g, stored, turn_, target_,
          make<jpeg::TurnedBlocks>(stored, turn_, resources_.buffers.borrow(pixels),
                                   make<jpeg::Requantiser>(jpeg->frame, *jpeg)));
    }
    RowSink& last = lastStages(output, jpeg, kOpaqueBytes, turn_);
    if (filters) return scaling<jpeg::ScalingDecoder>(output, samples, g, target_, last);
    if (!g.resamples()) return make<jpeg::PixelDecoder>(frame, whole, shownPart(g), target_, last);
    return make<jpeg::PixelDecoder>(frame, whole, g.area, target_,
                                    make<scale::PixelScaler>(g, kOpaqueBytes, target_, last));
  }

  jpeg::BlockSink& uprightStages(const jpeg::Frame& frame, Output& output, jpeg::Output& jpeg) {
    if (!output.colors && jpeg::Requantiser::suits(frame, turn_, jpeg.frame)) {
      return make<jpeg::Requantiser>(frame, jpeg);
    }
    const Rect picture = {turn_.mirrorX ? frame.mcusAcross() * frame.mcuWidth - frame.width : 0,
                          turn_.mirrorY ? frame.mcusDown() * frame.mcuHeight - frame.height : 0,
                          frame.width, frame.height};
    return make<jpeg::PixelDecoder>(frame, picture, picture, target_,
                                    lastStages(output, &jpeg, kOpaqueBytes, {}));
  }

  // For rows of the final size, which are still to be turned. `like` has the source's layout.
  RowSink& lastStages(Output& output, jpeg::Output* jpeg, const Surface& like, Turn turn) {
    Surface picture = output.plan.target();
    RowSink* sink = nullptr;
    if (jpeg) {
      sink = &make<jpeg::PixelEncoder>(*jpeg, channelsOf(like).a >= 0);
    } else if (const auto* png = std::get_if<png::PixelEncoder::Options>(&output.encoding)) {
      sink = &make<png::PixelEncoder>(output.plan, target_, *png, resources_.deflater,
                                      resources_.buffers, fileOf(output));
    }
    if (sink && turn.any()) {
      picture = {nullptr,       size_t{4} * picture.width,
                 picture.width, picture.height,
                 Layout::kRgba, Depth::kByte,
                 false};
      picture.data =
          make<SharedBytes>(resources_.buffers.borrow(picture.stride * picture.height))->data();
    }
    if (!sink || turn.any()) sink = &make<Collector>(picture, turn, target_.runStep, sink);
    if (!output.colors) return *sink;
    return make<ColorConverter>(*output.colors, turn.swap ? picture.height : picture.width, target_,
                                *sink);
  }

  const Source& source_;
  const Resources& resources_;
  const Target& target_;
  const Turn turn_;
  std::vector<std::shared_ptr<void>> stages_;
  std::vector<jpeg::PlaneRecord*> records_;
};

}  // namespace

void runPass(const Source& source, std::span<Output> outputs, const Resources& resources) {
  Pass pass(source, resources);
  if (const auto* pixels = std::get_if<Surface>(&source.picture))
    return pass.fromPixels(*pixels, outputs);
  const auto file = std::get<std::span<const uint8_t>>(source.picture);
  if (!file.empty() && file.front() == 0x89) return pass.fromPng(file, outputs);
  pass.fromJpeg(file, outputs);
}

}  // namespace overpaint::job
