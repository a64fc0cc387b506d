#include "node/executor.h"

#include <system_error>
#include <utility>

namespace overpaint {

void Executor::open() {
  const auto wake = [](napi_env env, napi_value, void* self, void*) {
    if (env != nullptr) static_cast<Executor*>(self)->settleFinished();
  };
  napi_value name;
  check(napi_create_string_utf8(env_, "overpaint", NAPI_AUTO_LENGTH, &name));
  for (napi_threadsafe_function& each : wakes_) {
    check(napi_create_threadsafe_function(env_, nullptr, nullptr, name, 0, 1, nullptr, nullptr,
                                          this, wake, &each));
    napi_unref_threadsafe_function(env_, each);
  }
  // Hooks run in reverse, so this one comes before the functions above are closed, and before the
  // buffers that the threads work on are freed.
  check(napi_add_env_cleanup_hook(
      env_, [](void* self) { static_cast<Executor*>(self)->close(); }, this));
}

void Executor::post(std::unique_ptr<Work> work) {
  check(closed_ ? napi_closing : napi_ok);
  if (wakes_[1] == nullptr) open();
  std::unique_lock lock(mutex_);
  try {
    if (waiting_.size() >= idle_ && threads_.size() < limit_)
      threads_.emplace_back([this] { serve(); });
  } catch (const std::system_error&) {
    // The system has no more threads to give, so those there are do the work.
    if (threads_.empty()) throw std::bad_alloc();
  }
  waiting_.push_back(std::move(work));
  lock.unlock();
  posted_.notify_one();
  if (unsettled_++ == 0) napi_ref_threadsafe_function(env_, wakes_[0]);
}

void Executor::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    idle_++;
    posted_.wait(lock, [this] { return closed_ || !waiting_.empty(); });
    idle_--;
    if (closed_) return;
    running_.splice(running_.end(), waiting_, waiting_.begin());
    const auto work = std::prev(running_.end());
    lock.unlock();
    (*work)->run();
    lock.lock();
    finished_.splice(finished_.end(), running_, work);
    if (finished_.size() == 1 && !closed_)
      napi_call_threadsafe_function(wakes_[nextWake_], nullptr, napi_tsfn_nonblocking);
  }
}

void Executor::settleFinished() {
  std::unique_lock lock(mutex_);
  const Works finished = std::exchange(finished_, {});
  nextWake_ = 1 - nextWake_;
  lock.unlock();
  for (const std::unique_ptr<Work>& work : finished) work->settle();
  if (!finished.empty() && (unsettled_ -= finished.size()) == 0)
    napi_unref_threadsafe_function(env_, wakes_[0]);
}

void Executor::close() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  lock.unlock();
  posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
  waiting_.clear();
  finished_.clear();
}

}  // namespace overpaint
