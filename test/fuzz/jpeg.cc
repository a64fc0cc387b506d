// A libFuzzer target for JPEG files. Every way of reading one must agree on its coefficients and on
// what is damaged, the scalar kernels must give the same bytes, and what is written must read back.
#include "jpeg/block_rows.h"
#include "jpeg/patch.h"
#include "jpeg/syntax/parse.h"
#include "pass.h"

namespace overpaint::jpeg {
namespace {

enum class Way { kPlain, kLanes, kWalk };

// Every coefficient that shows, in one list. A walk gives none.
std::vector<int16_t> coefficientsOf(Data bytes, Way way = Way::kLanes) {
  Bytes scratch;
  const File file = parse(bytes, scratch);
  const Frame& frame = file.frame;
  BlockRows rows(file, way == Way::kWalk ? Rect{} : frame.allMcus(), kNever);
  std::optional<ScanReader> plain;
  if (way == Way::kPlain && !file.progressive && file.scans.size() == 1)
    plain.emplace(file, file.scans.front());
  Strip strip(frame, frame.mcusAcross());
  std::vector<int16_t> all;
  for (int row = 0; row < frame.mcusDown(); row++) {
    plain ? plain->readRow(strip, row) : rows.read(strip);
    for (int i = 0; way != Way::kWalk && i < static_cast<int>(frame.components.size()); i++) {
      const Component& each = frame.components[i];
      for (int y = 0; y < each.down && row * each.down + y < frame.blocksDown(each); y++) {
        for (const Block& block : std::span(strip.row(i, y), frame.blocksAcross(each))) {
          all.insert(all.end(), block.at, block.at + 64);
        }
      }
    }
  }
  if (plain) plain->finish();
  return all;
}

std::vector<uint8_t> run(Data input, const Frame& frame, const Choices& choices,
                         const Target& target) {
  if (choices.action % kActions != kPatch)
    return runOn(input, frame.width, frame.height, choices, target);
  const int orientation = 1 + choices.orientation % 8;
  int width = frame.width, height = frame.height;
  if (orientation > 4) std::swap(width, height);
  std::vector<uint8_t> mark;
  Bytes scratch, out;
  patch(input, scratch, {planFor(width, height, choices, mark), orientation, target}, {},
        static_cast<Coding>(choices.coding % 3), kNever, out);
  return {out.data(), out.data() + out.size()};
}

void tryInput(Data input) {
  Bytes scratch;
  const std::optional<Frame> frame = attempt([&] { return parse(input, scratch).frame; });
  if (!frame || int64_t{frame->width} * frame->height > kMostPixels) return;
  const auto before = attempt([&] { return coefficientsOf(input); });
  require(before == attempt([&] { return coefficientsOf(input, Way::kPlain); }));
  require(before.has_value() ==
          attempt([&] { return coefficientsOf(input, Way::kWalk); }).has_value());

  Choices choices = Choices::endOf(input);
  const auto output = attempt([&] { return run(input, *frame, choices, vectorTarget(choices)); });
  if (!output) return;
  require(before.has_value());
  require(output == run(input, *frame, choices, kScalar));
  // From here on, a Fault is a finding too.
  if (choices.action % kActions == kPatch) {
    require(coefficientsOf(*output) == before || !(choices.flags & kNoMark));
  } else if (choices.action % kActions == kToJpeg) {
    choices.coding = static_cast<uint8_t>((choices.coding + 1) % 3);
    require(coefficientsOf(*output) ==
            coefficientsOf(run(input, *frame, choices, vectorTarget(choices))));
  }
}

}  // namespace
}  // namespace overpaint::jpeg

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size >= sizeof(overpaint::Choices)) overpaint::jpeg::tryInput({data, size});
  return 0;
}
