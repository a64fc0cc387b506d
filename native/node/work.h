#pragma once

#include <napi.h>

#include <memory>
#include <optional>
#include <vector>

#include "node/arguments.h"

namespace overpaint {

// Something to do on the addon's threads. It is written on the C interface, because its completion
// also runs while a worker thread is being terminated, when any call may fail and none may abort.
class Work {
 public:
  explicit Work(napi_env env) : env_(env) {}
  virtual ~Work();

  // Gives the promise of the result.
  static napi_value start(std::unique_ptr<Work> work);

  // Keeps a value from the collector until the work ends. Nothing can keep a buffer from being
  // transferred and then freed, so other threads touch only those that no user's code can reach.
  napi_ref keep(napi_value value);
  Memory keepMemory(napi_value typedArray);

 protected:
  // Both may throw a Failure or std::bad_alloc. The first runs on another thread, and may
  // throw a Fault too.
  virtual void execute() = 0;
  virtual napi_value result();

  napi_env env_;

 private:
  friend class Executor;

  template <class Body>
  void attempt(Body body);
  void run();
  void settle();

  std::vector<napi_ref> references_;
  napi_deferred deferred_ = nullptr;
  std::optional<Failure> failure_;
};

template <class Kind>
napi_value startWork(const Napi::CallbackInfo& info) {
  return Work::start(std::make_unique<Kind>(info));
}

inline void check(napi_status status) {
  if (status != napi_ok) throw Failure{"ERR_NOT_STARTED", "the work could not be started"};
}

inline napi_value numberValue(napi_env env, double number) {
  napi_value value;
  check(napi_create_double(env, number, &value));
  return value;
}

// Defines the property, where assigning it could run a setter of Object.prototype.
inline void define(napi_env env, napi_value object, const char* name, napi_value value) {
  const napi_property_descriptor property = {name,    nullptr, nullptr,         nullptr,
                                             nullptr, value,   napi_enumerable, nullptr};
  check(napi_define_properties(env, object, 1, &property));
}

}  // namespace overpaint
