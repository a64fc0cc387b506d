#pragma once

#include <napi.h>

#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "node/work.h"

namespace overpaint {

// The threads on which one JavaScript thread's work runs. libuv's pool has four threads unless the
// user raises that, and its DNS look-ups and file calls would wait behind the codecs.
class Executor {
 public:
  explicit Executor(napi_env env) : env_(env) {}
  ~Executor() { close(); }

  // Threads start when there is work for them, up to this many.
  void setLimit(size_t threads) { limit_ = threads; }

  // The work settles on this thread, and keeps the event loop alive until then.
  void post(std::unique_ptr<Work> work);

 private:
  void open();
  void serve();
  void settleFinished();
  void close();

  const napi_env env_;
  // Node runs a function again at once, up to 1,000 times, if it is called while it runs. That
  // would hold the event loop whenever work ends faster than it is settled, so two take turns.
  napi_threadsafe_function wakes_[2] = {};
  size_t limit_ = 4, unsettled_ = 0;
  std::vector<std::thread> threads_;

  std::mutex mutex_;
  std::condition_variable posted_;
  // Lists, since moving work between them cannot fail.
  using Works = std::list<std::unique_ptr<Work>>;
  Works waiting_, running_, finished_;
  size_t idle_ = 0, nextWake_ = 0;
  bool closed_ = false;
};

}  // namespace overpaint
