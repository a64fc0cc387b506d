// The WebAssembly edge. A module sees only its own memory, so lib/backend/wasm/run.ts copies each
// piece of a step into the three buffers here, and the target's back out.
#include "core/step.h"

#define OVERPAINT_EXPORT(name) extern "C" __attribute__((export_name(name)))

namespace overpaint {

void runStepWasm(const Surface& target, const Step& step, bool linear);

namespace {

// Large enough to hide the cost of a call, and small enough to stay in the second-level cache.
constexpr size_t kBufferBytes = 64 << 10;
// A filter repeats its margins at each cut, so it takes longer pieces.
constexpr size_t kFilterBytes = 152 << 10;

enum Role { kTarget, kSource, kMask, kRoles };

alignas(64) uint8_t targetBytes[kFilterBytes], sourceBytes[kFilterBytes];
// A filter has no mask, and takes this as its scratch.
alignas(64) uint8_t maskBytes[scratchBytes(kLargestBox, kLargestRadius, 16)];
uint8_t* const buffers[kRoles] = {targetBytes, sourceBytes, maskBytes};
Surface surfaces[kRoles];
Transform transform;

}  // namespace

OVERPAINT_EXPORT("bufferBytes") size_t bufferBytes() { return kBufferBytes; }
OVERPAINT_EXPORT("filterBytes") size_t filterBytes() { return kFilterBytes; }

// Says what a buffer is about to hold, with no gap between its rows, and returns its address.
OVERPAINT_EXPORT("describe")
uint8_t* describe(Role role, Layout layout, int bits, bool premultiplied, bool byLuminance,
                  int width, int height) {
  const Depth depth = bits == 8 ? Depth::kByte : bits == 16 ? Depth::kShort : Depth::kFloat;
  Surface& surface = surfaces[role];
  surface = {buffers[role], 0, width, height, layout, depth, premultiplied, byLuminance};
  surface.stride = width * pixelBytes(surface);
  return surface.data;
}

// Runs one operator on all of the target's buffer. Source and mask repeat from its corner.
OVERPAINT_EXPORT("run") void run(Operator op, double opacity, bool masked, bool linear) {
  const Surface& target = surfaces[kTarget];
  const Surface* mask = masked ? &surfaces[kMask] : nullptr;
  const Step step = {&surfaces[kSource], mask,          opacity, 0, 0,
                     target.width,       target.height, 0,       0, op};
  runStepWasm(target, step, linear);
}

// Sets an axis for runTransformed. The numbers are whole.
OVERPAINT_EXPORT("describeAxis")
void describeAxis(bool down, double start, double perX, double perY, double spread, double nearAt,
                  double nearX, double nearY, double farAt, double farX, double farY) {
  const auto whole = [](double x) { return static_cast<int64_t>(x); };
  const Edge nearEdge = {whole(nearAt), whole(nearX), whole(nearY)};
  const Edge farEdge = {whole(farAt), whole(farX), whole(farY)};
  (down ? transform.down : transform.across) = {whole(start),  whole(perX), whole(perY),
                                                whole(spread), nearEdge,    farEdge};
}

OVERPAINT_EXPORT("describePerspective")
void describePerspective(bool present, double u, double uX, double uY, double v, double vX,
                         double vY, double w, double wX, double wY, double limitU, double limitV) {
  transform.inPerspective = present;
  transform.perspective = {{u, uX, uY}, {v, vX, vY}, {w, wX, wY}, limitU, limitV};
}

// The origin counts from the corner of the target's buffer.
OVERPAINT_EXPORT("runTransformed")
void runTransformed(Operator op, double opacity, bool nearest, bool linear, int originX,
                    int originY) {
  const Surface& target = surfaces[kTarget];
  transform.nearest = nearest;
  const Step step = {&surfaces[kSource], nullptr, opacity, 0,  0,         target.width,
                     target.height,      originX, originY, op, &transform};
  runStepWasm(target, step, linear);
}

OVERPAINT_EXPORT("runFiltered")
void runFiltered(Filter::Kind kind, int start, int box, int radius, double edge, int cell,
                 int phase) {
  const Surface& target = surfaces[kTarget];
  const Filter filter = {kind, start, box, radius, edge, cell, phase};
  Step step = {&surfaces[kSource], nullptr,       1, 0, 0,
               target.width,       target.height, 0, 0, Operator::kConvert};
  step.filter = &filter, step.scratch = maskBytes;
  runStepWasm(target, step, false);
}

}  // namespace overpaint
