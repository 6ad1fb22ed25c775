#include "sim_harness/display/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "policy_core/support/text.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kBarWidth = 24;
constexpr std::size_t kLongestLabel = 46;
constexpr const char* kWipeLine = "\r\033[K";

}  // namespace

ProgressBar::ProgressBar()
    : next_draw_(std::chrono::steady_clock::now() + std::chrono::milliseconds{500}),
      on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (drawn_) std::fputs(kWipeLine, stderr);
}

void ProgressBar::update(std::string_view label, double fraction) {
  if (!on_terminal_) return;
  const std::scoped_lock lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds{100};
  drawn_ = true;
  std::string bar;
  if (fraction >= 0) {
    fraction = std::min(fraction, 1.0);
    const std::string done(static_cast<std::size_t>(fraction * kBarWidth), '#');
    bar = fmt::format("[{:<{}}] {:3.0f}% ", done, kBarWidth, 100 * fraction);
  }
  fmt::print(stderr, "{}{}{}", kWipeLine, bar, printable(label.substr(0, kLongestLabel)));
}

}  // namespace shunt::sim
