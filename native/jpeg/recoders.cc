#include "jpeg/recoders.h"

namespace overpaint::jpeg {
namespace {

Frame withQuantisersOfOne(Frame frame) {
  for (Component& each : frame.components) each.quantisers.fill(1);
  return frame;
}

}  // namespace

Recoder::Recoder(Output& output)
    : kernels_(kernelsFor(output.target)),
      output_(output),
      fine_(withQuantisersOfOne(output.frame)),
      fineScales_(scalesOf(fine_.components.front().quantisers.data())),
      painter_(fine_, output.plan, output.target, output.cancelled),
      strip_(fine_, fine_.mcusAcross()) {
  for (size_t i = 0; i < fine_.components.size(); i++) {
    scales_[i] = scalesOf(output.frame.components[i].quantisers.data());
  }
}

void Recoder::encodeRow() {
  const auto forEachLine = [&](Run run, auto&& visit) {
    for (int i = 0; i < static_cast<int>(fine_.components.size()); i++) {
      const Component& each = fine_.components[i];
      for (int y = 0; y < each.down; y++) {
        visit(i, run.first * each.across, y, run.count * each.across, strip_.row(i, y, run.first));
      }
    }
  };
  const auto makeFinal = [&](int i, int x, int y, int count, Block* blocks) {
    make(i, x, y, count, scales_[i], blocks);
  };
  int done = 0;
  for (const Run& run : painter_.beginRow(row_)) {
    forEachLine({done, run.first - done}, makeFinal);
    forEachLine(run, [&](int i, int x, int y, int count, Block* blocks) {
      make(i, x, y, count, fineScales_, blocks);
    });
    painter_.paint(strip_, run.first, run);
    forEachLine(run, [&](int i, int, int, int count, Block* blocks) {
      kernels_.requantise(blocks, blocks, count, fineScales_, scales_[i]);
    });
    done = run.first + run.count;
  }
  forEachLine({done, fine_.mcusAcross() - done}, makeFinal);
  strip_.flattenFilling(fine_, row_++);
  output_.writer->addRow(strip_);
}

bool Requantiser::suits(const Frame& from, Turn turn, const Frame& to) {
  const auto sampledAlike = [](const Component& a, const Component& b) {
    return a.across == b.across && a.down == b.down;
  };
  return from.model == ColorModel::kYCbCr && to.model == ColorModel::kYCbCr &&
         std::ranges::equal(from.components, to.components, sampledAlike) &&
         !(turn.mirrorX && from.width % from.mcuWidth != 0) &&
         !(turn.mirrorY && from.height % from.mcuHeight != 0);
}

Requantiser::Requantiser(const Frame& from, Output& output)
    : Recoder(output), mcus_(from.allMcus()) {
  for (size_t i = 0; i < from.components.size(); i++)
    old_[i] = scalesOf(from.components[i].quantisers.data());
}

void Requantiser::add(Strip& strip, int) {
  source_ = &strip;
  encodeRow();
}

void Requantiser::make(int component, int x, int y, int count, const Scales& scales,
                       Block* blocks) {
  kernels_.requantise(source_->row(component, y) + x, blocks, count, old_[component], scales);
}

ScalingRecoder::ScalingRecoder(SampleSource& from, const scale::Geometry& geometry, Output& output)
    : Recoder(output), planes_(from, geometry, output.frame, output.target) {}

void ScalingRecoder::add(Strip& strip, int row) {
  planes_.add(strip, row);
  while (planes_.advance()) encodeRow();
}

void ScalingRecoder::make(int component, int x, int y, int count, const Scales& scales,
                          Block* blocks) {
  const scale::FloatRows rows = planes_.plane(component).rows(8 * y);
  kernels_.floatsToBlocks(rows.data + 8 * x, rows.stride, count, scales, blocks);
}

BlockScaler::BlockScaler(SampleSource& from, const scale::Geometry& geometry, const Frame& to,
                         Turn turn, const Target& target, BlockSink& next)
    : to_(to),
      kernels_(kernelsFor(target)),
      next_(next),
      planes_(from, geometry, to, target, turn),
      strip_(to, to.mcusAcross()) {
  for (size_t i = 0; i < to.components.size(); i++) {
    scales_[i] = scalesOf(to.components[i].quantisers.data());
  }
}

void BlockScaler::add(Strip& strip, int row) {
  planes_.add(strip, row);
  while (planes_.advance()) {
    for (int i = 0; i < static_cast<int>(to_.components.size()); i++) {
      const Component& each = to_.components[i];
      for (int y = 0; y < each.down; y++) {
        const scale::FloatRows rows = planes_.plane(i).rows(8 * y);
        kernels_.floatsToBlocks(rows.data, rows.stride, to_.mcusAcross() * each.across, scales_[i],
                                strip_.row(i, y));
      }
    }
    next_.add(strip_, row_++);
  }
}

}  // namespace overpaint::jpeg
