#include "sim_harness/display/html.hpp"

#include <fmt/core.h>

#include "policy_core/support/text.hpp"

namespace shunt::charts {
namespace {

constexpr std::string_view kStyle = R"(
body{margin:0;background:#fff;color:#1c2430;font:16px/1.5 system-ui,sans-serif}
main{max-width:64rem;margin:0 auto;padding:1.5rem 1rem 3rem;overflow-wrap:anywhere}
h1{font-size:1.7rem;line-height:1.25;margin:.3rem 0 .8rem}
h2{font-size:1.25rem;margin:2.4rem 0 .5rem;padding-top:1rem;border-top:1px solid #dde2e8}
h3,figure>b{display:block;font-size:1rem;margin:1rem 0 .2rem}
p,li{max-width:48rem}
pre{background:#f3f5f8;padding:.6rem .9rem;max-width:46rem;overflow-x:auto}
small,figcaption,footer{color:#566070;font-size:.85rem}
.columns{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,24rem),1fr));gap:0 2rem}
.columns>*{min-width:0}
figure{margin:0 0 .5rem;max-width:38rem;break-inside:avoid}
figure>svg{display:block;width:100%;height:auto;font-size:14px;fill:#414b5a}
figure>svg text{paint-order:stroke;stroke:#fff;stroke-width:3px;stroke-linejoin:round}
.share{margin:.9rem 0}
.share>b{float:right;margin-left:.5rem}
.share>div{background:#e9edf2;clear:both}
.share>div>div{height:1.2rem;background:#0072b2;print-color-adjust:exact}
.legend{display:flex;flex-wrap:wrap;gap:0 1rem;font-size:.85rem}
.legend svg{width:26px;height:12px;margin-right:.3rem}
.scroll{overflow-x:auto;margin:.6rem 0}
table{border-collapse:collapse;width:100%;font-size:.92rem;font-variant-numeric:tabular-nums}
th,td{padding:.35rem .5rem;text-align:right;vertical-align:top;border-bottom:1px solid #dde2e8}
th{border-bottom:2px solid #9aa4b2;vertical-align:bottom;overflow-wrap:normal}
td{white-space:nowrap}
td small,th small{display:block;font-weight:400}
th:first-child,td:first-child{text-align:left;white-space:normal;min-width:7em;padding-left:0}
.verdict{background:#f3f5f8;border-left:6px solid #7a8594;padding:1rem 1.2rem;margin:.6rem 0}
.verdict.gain{background:#edf6fb;border-color:#0072b2}
.verdict.loss{background:#fdf2ea;border-color:#d55e00}
.tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(11rem,1fr));gap:.7rem}
.tiles>div{background:#fff;padding:.6rem .9rem;border-radius:4px}
.tiles b{display:block;font-size:1.5rem;line-height:1.3}
.tiles small{display:block}
.tiles+.tiles{margin-top:.7rem}
@media(max-width:30rem){h1{font-size:1.35rem}.verdict{padding:.7rem}figure>svg{font-size:15px}}
)";

std::string table_cell(std::string_view tag, std::string_view cell) {
  const std::size_t aside = cell.find(kAside);
  return fmt::format("<{0}>{1}{2}</{0}>", tag, escape(cell.substr(0, aside)),
                     aside == cell.npos ? "" : element("small", cell.substr(aside + 1)));
}

}  // namespace

std::string escape(std::string_view text) {
  std::string html;
  for (const char c : printable(text)) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      html += c;
    } else {
      html += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return html;
}

std::string element(std::string_view tag, std::string_view text) {
  return fmt::format("<{0}>{1}</{0}>", tag, escape(text));
}

std::string bullet_list(const std::vector<std::string>& items) {
  std::string html;
  for (const std::string& item : items) html += element("li", item) + '\n';
  return "<ul>" + html + "</ul>\n";
}

std::string with_commas(std::size_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, 1, ',');
  return digits;
}

std::string table(const std::vector<std::vector<std::string>>& rows) {
  std::string html = R"(<div class="scroll"><table>)";
  for (const auto& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += table_cell(&row == rows.data() ? "th" : "td", cell);
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string tile(std::string_view name, std::string_view figure, std::string_view remark) {
  return "<div>" + escape(name) + element("b", figure) + element("small", remark) + "</div>";
}

std::string share_bars(std::string_view title, const std::vector<Share>& shares,
                       std::string_view caption) {
  std::string html = "<figure>" + element("b", title);
  for (const auto& [label, fraction, figure] : shares) {
    html +=
        fmt::format(R"(<div class="share">{}{}<div><div style="width:{:.1f}%"></div></div></div>)",
                    element("b", figure), escape(label), 100 * fraction);
  }
  return html + element("figcaption", caption) + "</figure>\n";
}

std::string side_by_side(std::string_view html) {
  return fmt::format("<div class=\"columns\">\n{}</div>\n", html);
}

std::string page(std::string_view title, std::string_view html) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
{}
<style>{}</style></head>
<body><main>
{}</main></body></html>
)",
                     element("title", title), kStyle, html);
}

}  // namespace shunt::charts
