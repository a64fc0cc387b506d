#include "jpeg/syntax/write_header.h"

#include "jpeg/syntax/markers.h"

namespace overpaint::jpeg {
namespace {

// After a chunk's name and numbers, 16 bytes into the profile.
constexpr size_t kProfileSpace = 14 + 16;

void begin(Bytes& out, Marker marker, size_t bodyBytes) {
  const int length = static_cast<int>(bodyBytes) + 2;
  out.append({0xff, marker, length >> 8, length});
}

Segment view(const std::vector<uint8_t>& whole) {
  return whole.size() < 4 ? Segment{0, {}} : Segment{whole[1], std::span(whole).subspan(4)};
}

void writeSegments(Bytes& out, const Segments& segments, const Frame& frame) {
  const bool gray = frame.model == ColorModel::kGray, rgb = frame.model == ColorModel::kRgb;
  const bool grayProfile = std::any_of(segments.begin(), segments.end(), [](const auto& whole) {
    const Segment segment = view(whole);
    return segment.isProfile() && segment.has(12, "\1") && segment.has(kProfileSpace, "GRAY");
  });
  bool modelStated = false;
  for (const std::vector<uint8_t>& whole : segments) {
    const Segment segment = view(whole);
    const bool statesModel = segment.isJfif() || segment.isAdobe();
    if (!gray && statesModel && segment.isAdobeRgb() != rgb) continue;
    if (!gray && grayProfile && segment.isProfile()) continue;
    modelStated |= statesModel;
    out.append(whole);
  }
  if (!gray && !modelStated && (rgb || frame.components[0].id == 'R')) {
    begin(out, kApp14, 12);
    out.append({'A', 'd', 'o', 'b', 'e', 0, 100, 0, 0, 0, 0, rgb ? 0 : 1});
  }
}

bool isWide(const Component& component) {
  return *std::max_element(component.quantisers.begin(), component.quantisers.end()) > 255;
}

// Gives each component's slot, which is its own unless the file had refilled that between scans.
std::vector<int> writeQuantisers(Bytes& out, const Frame& frame) {
  std::vector<int> slots;
  const Quantisers* held[4] = {};
  for (const Component& component : frame.components) {
    int slot = component.quantiserSlot;
    while (held[slot] && *held[slot] != component.quantisers) slot = (slot + 1) % 4;
    slots.push_back(slot);
    if (std::exchange(held[slot], &component.quantisers)) continue;
    const bool wide = isWide(component);
    begin(out, kQuantiserTables, wide ? 129 : 65);
    out.append({(wide ? 16 : 0) | slot});
    for (int quantiser : component.quantisers) {
      if (wide) out.append({quantiser >> 8});
      out.append({quantiser});
    }
  }
  return slots;
}

void writeFrame(Bytes& out, const Frame& frame, const Scan& scan) {
  const std::vector<int> slots = writeQuantisers(out, frame);
  const size_t count = frame.components.size();
  bool baseline = std::none_of(frame.components.begin(), frame.components.end(), isWide);
  for (const ScanComponent& part : scan.components) baseline &= part.dcSlot < 2 && part.acSlot < 2;
  begin(out,
        scan.last < 63 ? kProgressiveFrame
        : baseline     ? kBaselineFrame
                       : kExtendedFrame,
        6 + 3 * count);
  out.append({8, frame.height >> 8, frame.height, frame.width >> 8, frame.width});
  out.append({static_cast<int>(count)});
  for (size_t i = 0; i < count; i++) {
    const Component& each = frame.components[i];
    out.append({each.id, count == 1 ? frame.graySampling : each.across << 4 | each.down, slots[i]});
  }
}

void writeHuffmanTables(Bytes& out, const Scan& scan) {
  bool written[32] = {};
  const auto write = [&](int name, const HuffmanTable& table) {
    if (table.symbols.empty() || std::exchange(written[name], true)) return;
    begin(out, kHuffmanTables, 17 + table.symbols.size());
    out.append({name});
    out.append(std::span(table.counts).subspan(1));
    out.append(table.symbols);
  };
  for (const ScanComponent& part : scan.components) {
    write(part.dcSlot, part.dc);
    write(16 | part.acSlot, part.ac);
  }
}

}  // namespace

void writeHeader(Bytes& out, const Segments& segments, const Frame& frame, const Scan& scan) {
  out.append({0xff, kStartOfImage});
  writeSegments(out, segments, frame);
  writeFrame(out, frame, scan);
  writeScanHeader(out, frame, scan);
}

void writeScanHeader(Bytes& out, const Frame& frame, const Scan& scan) {
  writeHuffmanTables(out, scan);
  if (scan.restartInterval > 0) {
    begin(out, kRestartInterval, 2);
    out.append({scan.restartInterval >> 8, scan.restartInterval});
  }
  begin(out, kStartOfScan, 4 + 2 * scan.components.size());
  out.append({static_cast<int>(scan.components.size())});
  for (const ScanComponent& part : scan.components) {
    out.append({frame.components[part.index].id, part.dcSlot << 4 | part.acSlot});
  }
  out.append({scan.first, scan.last, (scan.refines ? scan.lowBit + 1 : 0) << 4 | scan.lowBit});
}

}  // namespace overpaint::jpeg
