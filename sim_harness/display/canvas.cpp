#include "sim_harness/display/canvas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "sim_harness/display/html.hpp"

namespace shunt::charts {
namespace {

// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
constexpr std::array kColours{"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                              "#56b4e9", "#d55e00", "#000000"};
// Paths that start at the centre. Five shapes and seven colours repeat only after 35 styles.
constexpr std::array kShapes{"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", "m-3-3h6v6h-6z",
                             "m0-4.5l4 7.5h-8z", "m0-4.5l4.5 4.5-4.5 4.5-4.5-4.5z",
                             "m0 4.5l4-7.5h-8z"};
constexpr std::string_view kGuideStroke = R"(stroke="#1c2430" stroke-dasharray="4 3")";
constexpr double kSlantRoom = 44;

const char* colour_of(std::size_t style) { return kColours.at(style % kColours.size()); }

}  // namespace

Canvas::Canvas(const Scale& y) {
  for (const double tick : y.ticks()) {
    svg_ += fmt::format(R"(<path d="M{} {:.1f}H{}" stroke="#e3e7ec"/>)", kLeft, y(tick), kRight);
    text(kLeft - 6, y(tick) + 4.5, "end", format_value(tick, y.axis().unit));
  }
  svg_ += fmt::format(R"(<path d="M{} {}H{}" stroke="#7a8594"/>)", kLeft, kBottom, kRight);
  text(13, (kTop + kBottom) / 2, "middle", y.axis().label, -90);
}

void Canvas::text(double x, double y, std::string_view anchor, std::string_view words, int angle) {
  if (words.empty()) return;
  svg_ += fmt::format(
      R"svg(<text transform="translate({:.1f} {:.1f}) rotate({})" text-anchor="{}">{}</text>)svg",
      x, y, angle, anchor, escape(words));
}

void Canvas::x_label(std::string_view label) {
  text((kLeft + kRight) / 2, kBottom + 41 + (slanted_ ? kSlantRoom : 0), "middle", label);
}

void Canvas::x_tick(double x, std::string_view label, bool slanted) {
  svg_ += fmt::format(R"(<path d="M{:.1f} {}v4" stroke="#7a8594"/>)", x, kBottom);
  text(x, kBottom + 19, slanted ? "end" : "middle", label, slanted ? -30 : 0);
  slanted_ = slanted_ || slanted;
}

void Canvas::x_guide(double x, std::string_view label) {
  svg_ += fmt::format(R"(<path d="M{:.1f} {}V{}" {}/>)", x, kTop, kBottom, kGuideStroke);
  // Neighbours' labels take turns among a few heights, so that they do not collide.
  const double y = kTop + 13 + 16 * static_cast<double>(x_guides_++ % 5);
  const bool on_left = x > (kLeft + kRight) / 2;
  text(x + (on_left ? -4 : 4), y, on_left ? "end" : "start", label);
}

void Canvas::y_guide(double y, std::string_view label) {
  svg_ += fmt::format(R"(<path d="M{} {:.1f}H{}" {}/>)", kLeft, y, kRight, kGuideStroke);
  text(kRight, y < kTop + 16 ? y + 15 : y - 5, "end", label);
}

void Canvas::line(std::string_view path, std::size_t style, bool dashed) {
  svg_ += fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="2" stroke-linejoin="round"{}/>)", path,
      colour_of(style), dashed ? R"( stroke-dasharray="6 4")" : "");
}

void Canvas::dot(double x, double y, std::size_t style) {
  svg_ += fmt::format(R"(<path d="M{:.1f} {:.1f}{}" fill="{}"/>)", x, y,
                      kShapes.at(style % kShapes.size()), colour_of(style));
}

void Canvas::bar(double left, double right, double from, double to, std::size_t style,
                 std::string_view tooltip) {
  svg_ += fmt::format(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}">{}</rect>)", left,
      std::min(from, to), std::max(0.5, right - left - 1), std::abs(to - from), colour_of(style),
      tooltip.empty() ? "" : element("title", tooltip));
}

void Canvas::error_bar(double x, double from, double to) {
  svg_ += fmt::format(R"(<path d="M{:.1f} {:.1f}h6h-3V{:.1f}h-3h6" fill="none" stroke="#1c2430"/>)",
                      x - 3, from, to);
}

void Canvas::legend_entry(std::string_view name, Mark mark, std::size_t style) {
  if (name.empty()) return;
  Canvas key;
  if (mark == Mark::histogram) {
    key.bar(12, 26, 0, 12, style, "");
  } else if (mark != Mark::dots) {
    key.line("M0 6H26", style, mark == Mark::dashed_line);
  }
  if (mark == Mark::dots || mark == Mark::line_and_dots) key.dot(13, 6, style);
  legend_ +=
      fmt::format(R"(<span><svg aria-hidden="true">{}</svg>{}</span>)", key.svg_, escape(name));
}

std::string Canvas::figure(std::string_view title, std::string_view caption) const {
  return fmt::format(R"(<figure><b>{0}</b>
<svg viewBox="0 0 480 {1}" role="img" aria-label="{0}">{2}</svg>
<div class="legend">{3}</div>{4}</figure>
)",
                     escape(title), kBottom + 48 + (slanted_ ? kSlantRoom : 0), svg_, legend_,
                     caption.empty() ? "" : element("figcaption", caption));
}

}  // namespace shunt::charts
