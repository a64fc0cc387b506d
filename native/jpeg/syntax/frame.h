// What a file's headers say. The terms are those of ITU-T T.81: an MCU is the smallest rectangle
// that holds whole blocks of every component.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/rows.h"
#include "jpeg/block.h"

namespace overpaint::jpeg {

constexpr int kMostComponents = 3;
constexpr int kMostMcuBlocks = 10;
constexpr int kTableSlots = 4;

using Quantisers = std::array<uint16_t, 64>;

// A Huffman table as a file stores it. Codes count up from zero, the shortest first.
struct HuffmanTable {
  std::array<uint8_t, 17> counts{};  // Of the codes of each length.
  std::vector<uint8_t> symbols;
};

struct Component {
  int id;
  int across, down;  // Blocks in an MCU.
  int quantiserSlot;
  Quantisers quantisers{};
};

struct Frame {
  int width = 0, height = 0;
  ColorModel model = ColorModel::kGray;
  std::vector<Component> components;
  int mcuWidth = 8, mcuHeight = 8;
  // The sampling factors that a grey file states, which have no effect.
  int graySampling = 0x11;

  int mcusAcross() const { return divideUp(width, mcuWidth); }
  int mcusDown() const { return divideUp(height, mcuHeight); }

  Rect allMcus() const { return {0, 0, mcusAcross(), mcusDown()}; }

  // The pixels that one of a component's samples stands for.
  int pitchX(const Component& each) const { return mcuWidth / 8 / each.across; }
  int pitchY(const Component& each) const { return mcuHeight / 8 / each.down; }

  // The blocks that hold some of the picture, without those that only fill an MCU.
  int blocksAcross(const Component& each) const { return divideUp(width * each.across, mcuWidth); }
  int blocksDown(const Component& each) const { return divideUp(height * each.down, mcuHeight); }
};

struct ScanComponent {
  int index;  // Into the frame's components.
  int dcSlot, acSlot;
  HuffmanTable dc, ac;
};

struct Scan {
  std::vector<ScanComponent> components;
  int first = 0, last = 63;  // The band of coefficients.
  int lowBit = 0;
  bool refines = false;
  int restartInterval = 0;  // In MCUs, or 0 for none.
  // Restart interval i lies between offsets i and i + 1 of the file's data.
  std::vector<size_t> bounds;
};

struct File {
  Frame frame;
  bool progressive = false;
  std::vector<Scan> scans;
  // The scans' bits, free of stuffing and markers.
  const uint8_t* data = nullptr;
};

}  // namespace overpaint::jpeg
