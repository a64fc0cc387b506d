// The addon's exports. binding.d.ts describes them.
#include <napi.h>

#include <algorithm>

#include "core/bands.h"
#include "node/async_run.h"
#include "node/guarded.h"
#include "node/instance.h"
#include "node/job_exports.h"
#include "node/plan_reader.h"
#include "targets/targets.h"

namespace overpaint {
namespace {

// Equals REVISION in lib/backend/native/load.ts.
constexpr int kRevision = 7;

napi_value run(const Napi::CallbackInfo& info) {
  const std::vector<napi_value> buffers = elementsOf(info.Env(), info[3]);
  runPlan(readPlan(info.Env(), info[2], buffers), targetFrom(info[0]).runStep,
          *Instance::of(info.Env()).pool, threadsFrom(info[1]));
  return nullptr;
}

napi_value scaleWords(const Napi::CallbackInfo& info) {
  const RunStep runStep = targetFrom(info[0]).runStep;
  const double factor =
      static_cast<double>(wholeNumber(info[1], 0, 255 << 15, "the factor is bad")) / (1 << 15);
  std::vector<Memory> rows;
  rows.reserve(info.Length());
  for (size_t i = 2; i < info.Length(); i++) {
    rows.push_back(memoryOf(info.Env(), info[i]));
    if (rows.back().type != napi_uint32_array && rows.back().type != napi_int32_array) {
      refuse("rows must be Uint32Array or Int32Array");
    }
  }
  constexpr size_t kPiece = 1 << 24;
  for (const Memory& row : rows) {
    for (size_t done = 0; done < row.bytes; done += kPiece) {
      const size_t bytes = std::min(row.bytes - done, kPiece);
      const auto width = static_cast<int32_t>(bytes / 4);
      // A word's low byte comes first in memory.
      const Surface piece = {row.data + done, bytes, width, 1, Layout::kAbgr, Depth::kByte, false};
      runStep(piece, {&piece, nullptr, factor, 0, 0, width, 1, 0, 0, Operator::kScaleAlpha}, false);
    }
  }
  return nullptr;
}

napi_value sameMemory(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(
      info.Env(), bufferAddress(info.Env(), info[0]) == bufferAddress(info.Env(), info[1]));
}

napi_value setThreads(const Napi::CallbackInfo& info) {
  const int64_t threads = wholeNumber(info[0], 1, 4096, "the thread count is bad");
  Instance::of(info.Env()).executor.setLimit(static_cast<size_t>(threads));
  return nullptr;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Instance(env));
  Napi::Array names = Napi::Array::New(env);
  for (const Target& target : supportedTargets()) names.Set(names.Length(), target.name);
  exports.Set("revision", kRevision);
  exports.Set("targets", names);
  addExport<run>(env, exports, "run");
  addExport<scaleWords>(env, exports, "scaleWords");
  addExport<sameMemory>(env, exports, "sameMemory");
  addExport<setThreads>(env, exports, "setThreads");
  exportAsyncRuns(env, exports);
  exportMemory(env, exports);
  exportFiles(env, exports);
  exportProfiles(env, exports);
  exportPasses(env, exports);
  exportPng(env, exports);
  return exports;
}

}  // namespace
}  // namespace overpaint

using overpaint::initialize;
NODE_API_MODULE(overpaint, initialize)
