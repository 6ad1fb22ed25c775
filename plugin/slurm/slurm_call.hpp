#pragma once

#include <slurm/slurm.h>
#include <slurm/slurm_errno.h>

#include <cerrno>
#include <memory>
#include <stdexcept>
#include <string>

#include "plugin/translation/slurm_string.hpp"

namespace shunt::plugin {

inline void check_call(int result, std::string_view what) {
  if (result == SLURM_SUCCESS) return;
  const int code = result == SLURM_ERROR ? errno : result;
  throw std::runtime_error(std::string(what) + ": " + std::string(text_of(slurm_strerror(code))));
}

template <typename Message>
using Reply = std::unique_ptr<Message, void (*)(Message*)>;

/// `request` is given the place for the reply, and returns Slurm's result.
template <typename Message, typename Request>
Reply<Message> ask(Request request, void (*release)(Message*), std::string_view what) {
  Message* reply = nullptr;
  check_call(request(&reply), what);
  if (reply == nullptr) throw std::runtime_error(std::string(what) + ": empty reply");
  return {reply, release};
}

template <typename Message>
Reply<Message> load(int (*request)(std::time_t, Message**, std::uint16_t),
                    void (*release)(Message*), std::string_view what) {
  constexpr std::uint16_t kThisWholeCluster = SHOW_ALL | SHOW_LOCAL;
  return ask([&](Message** reply) { return request(0, reply, kThisWholeCluster); }, release, what);
}

}  // namespace shunt::plugin
