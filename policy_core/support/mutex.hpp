#pragma once

#include <mutex>

// A mutex whose use Clang checks: with -Wthread-safety, it refuses to compile code that touches a
// SHUNT_GUARDED_BY member without the lock. The standard library's own types lack the annotations.
#ifdef __clang__
#define SHUNT_LOCKING(annotation) __attribute__((annotation))
#else
#define SHUNT_LOCKING(annotation)
#endif
#define SHUNT_GUARDED_BY(mutex) SHUNT_LOCKING(guarded_by(mutex))
#define SHUNT_REQUIRES(mutex) SHUNT_LOCKING(requires_capability(mutex))

namespace shunt {

class SHUNT_LOCKING(capability("mutex")) Mutex {
 private:
  friend class Lock;
  std::mutex mutex_;
};

class SHUNT_LOCKING(scoped_lockable) Lock {
 public:
  explicit Lock(Mutex& mutex) SHUNT_LOCKING(acquire_capability(mutex)) : lock_(mutex.mutex_) {}
  ~Lock() SHUNT_LOCKING(release_capability()) {}
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;

  void unlock() SHUNT_LOCKING(release_capability()) { lock_.unlock(); }
  void lock() SHUNT_LOCKING(acquire_capability()) { lock_.lock(); }

 private:
  std::unique_lock<std::mutex> lock_;
};

}  // namespace shunt
