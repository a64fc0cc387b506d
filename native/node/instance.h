#pragma once

#include <napi.h>

#include <memory>

#include "core/buffer_pool.h"
#include "core/staging.h"
#include "core/thread_pool.h"
#include "node/executor.h"
#include "png/deflater.h"

namespace overpaint {

// What the addon keeps for each JavaScript thread that loads it. It outlives all of its work.
struct Instance {
  explicit Instance(napi_env env) : executor(env) {}

  static Instance& of(Napi::Env env) { return *env.GetInstanceData<Instance>(); }

  std::shared_ptr<ThreadPool> pool = ThreadPool::acquire();
  std::shared_ptr<BufferPool> buffers = std::make_shared<BufferPool>();
  Arena spareArena;
  png::Deflater deflater{pool, buffers};
  Executor executor;
};

}  // namespace overpaint
