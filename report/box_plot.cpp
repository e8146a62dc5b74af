#include "report/box_plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/statistics.h"

namespace shadowline {
namespace {

std::string text_element(double x, double y, const char* anchor, const std::string& text) {
  std::string escaped;
  for (const char letter : text) {
    const bool special = letter == '<' || letter == '>' || letter == '&';
    if (static_cast<unsigned char>(letter) >= ' ') {
      escaped += special ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
    }
  }
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor, escaped);
}

}  // namespace

std::string box_plot_svg(const std::string& title, const std::vector<BoxPlotRow>& rows) {
  constexpr double kLeftEdge = 140, kAxisLength = 460, kTop = 40, kRowHeight = 40;
  double largest = 1e-3;
  for (const BoxPlotRow& row : rows) largest = std::max(largest, row.values.back());
  const double tick = round_up_nicely(largest / 6), ticks = std::ceil(largest / tick),
               bottom = kTop + kRowHeight * static_cast<double>(rows.size());
  const auto x = [&](double value) { return kLeftEdge + kAxisLength * value / (ticks * tick); };
  std::string svg = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='640' height='{0}' viewBox='0 0 640 {0}' font-family='sans-serif' "
      "font-size='14'>\n"
      "<rect width='100%' height='100%' fill='white'/>\n",
      bottom + 32);
  svg += text_element(kLeftEdge + kAxisLength / 2, 24, "middle", title);
  for (int i = 0; i <= ticks; ++i) {
    svg += fmt::format("<path d='M{:.1f} {}V{}' stroke='#ddd'/>\n", x(i * tick), kTop, bottom);
    svg += text_element(x(i * tick), bottom + 20, "middle", fmt::format("{:.6g}", i * tick));
  }
  double y = kTop + kRowHeight / 2;
  for (const auto& [label, values] : rows) {
    svg += text_element(kLeftEdge - 10, y + 5, "end", label);
    svg += fmt::format(
        "<path d='M{0:.1f} {5}v12m0 -6H{1:.1f}m0 -11H{3:.1f}v22H{1:.1f}zM{3:.1f} {6}H{4:.1f}m0 -6v12M{2:.1f} {6}m0 "
        "-11v22' fill='#9ecae1' stroke='#08306b'/>\n",
        x(values[0]), x(values[1]), x(values[2]), x(values[3]), x(values[4]), y - 6, y);
    y += kRowHeight;
  }
  return svg + "</svg>\n";
}

}  // namespace shadowline
