#include "jpeg/turned_blocks.h"

#include <bit>

#include "jpeg/entropy/nonzero.h"

namespace overpaint::jpeg {
namespace {

// Where coefficient k of the zigzag order lies in an upright block.
int placeOf(int k, Turn turn) {
  return turn.swap ? kZigzag[k] % 8 * 8 + kZigzag[k] / 8 : kZigzag[k];
}

}  // namespace

Frame uprightFrame(Frame frame, Turn turn) {
  if (!turn.swap) return frame;
  std::swap(frame.width, frame.height);
  std::swap(frame.mcuWidth, frame.mcuHeight);
  for (Component& each : frame.components) {
    std::swap(each.across, each.down);
    const Quantisers stored = each.quantisers;
    for (int k = 0; k < 64; k++) each.quantisers[kAtPlace[placeOf(k, turn)]] = stored[k];
  }
  return frame;
}

TurnedBlocks::TurnedBlocks(const Frame& stored, Turn turn, SharedBytes memory, BlockSink& next)
    : stored_(stored),
      frame_(uprightFrame(stored, turn)),
      turn_(turn),
      next_(next),
      held_(std::move(memory)) {
  for (int k = 0; k < 64; k++) {
    const int place = placeOf(k, turn);
    places_[k] = kAtPlace[place];
    // A mirror negates the cosines of odd frequency.
    signs_[k] = (place / 8 * turn.mirrorX + place % 8 * turn.mirrorY) % 2 ? -1 : 1;
  }
}

void TurnedBlocks::add(Strip& strip, int) {
  for (int mcu = 0, end = stored_.mcusAcross(); mcu < end; mcu++) {
    starts_.push_back(held_->size());
    uint8_t* next = held_->room(kMostMcuBlocks * (sizeof(uint64_t) + sizeof(Block)));
    strip.forEachBlock(mcu, [&](const Block& block, size_t) {
      uint64_t rest = nonzeroBits(block);
      storeWord(next, rest);
      for (next += sizeof rest; rest != 0; rest &= rest - 1, next += sizeof(int16_t)) {
        std::memcpy(next, &block.at[std::countr_zero(rest)], sizeof(int16_t));
      }
    });
    held_->setEnd(next);
  }
}

void TurnedBlocks::finish() {
  const int across = frame_.mcusAcross(), down = frame_.mcusDown();
  Strip strip(frame_, across);
  for (int row = 0; row < down; row++) {
    const size_t y = turn_.mirrorY ? down - 1 - row : row;
    for (int mcu = 0; mcu < across; mcu++) {
      const size_t x = turn_.mirrorX ? across - 1 - mcu : mcu;
      unpack(turn_.swap ? x * down + y : y * across + x, strip, mcu);
    }
    next_.add(strip, row);
  }
  next_.finish();
}

void TurnedBlocks::unpack(size_t storedMcu, Strip& strip, int mcu) const {
  const uint8_t* next = held_->data() + starts_[storedMcu];
  for (int i = 0; i < static_cast<int>(frame_.components.size()); i++) {
    const Component &stored = stored_.components[i], &upright = frame_.components[i];
    for (int storedY = 0; storedY < stored.down; storedY++) {
      for (int storedX = 0; storedX < stored.across; storedX++) {
        int x = turn_.swap ? storedY : storedX, y = turn_.swap ? storedX : storedY;
        if (turn_.mirrorX) x = upright.across - 1 - x;
        if (turn_.mirrorY) y = upright.down - 1 - y;
        Block& block = strip.row(i, y, mcu)[x];
        clear(block);
        uint64_t rest = loadWord(next);
        for (next += sizeof rest; rest != 0; rest &= rest - 1, next += sizeof(int16_t)) {
          const int k = std::countr_zero(rest);
          int16_t value;
          std::memcpy(&value, next, sizeof value);
          block.at[places_[k]] = static_cast<int16_t>(value * signs_[k]);
        }
      }
    }
  }
}

}  // namespace overpaint::jpeg
