#include "report/box_plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/statistics.h"
#include "report/svg.h"

namespace shadowline {
namespace {

// The layout, in pixels from the top left. Rows' labels stand left of the axis, and the title above it.
constexpr int kFigureWidth = 640;
constexpr int kFontSize = 14;
constexpr double kAxisLeft = 140;
constexpr double kAxisLength = 460;
constexpr double kTitleBaseline = 24;
constexpr double kRowsTop = 40;
constexpr double kRowHeight = 40;
constexpr double kBottomMargin = 32;
// From the bottom of the rows to the baseline of the ticks' numbers.
constexpr double kTickLabelDrop = 20;
// From the axis to the end of a row's label, and from the row's middle to the label's baseline.
constexpr double kRowLabelGap = 10;
constexpr double kRowLabelDrop = 5;
constexpr int kHalfBoxHeight = 11;
constexpr int kHalfWhiskerHeight = 6;

// It runs from zero, in `steps` steps of a round size.
struct PlotAxis {
  double step = 1;
  double steps = 1;

  double x(double value) const { return kAxisLeft + kAxisLength * value / (steps * step); }
};

PlotAxis axis_for(const std::vector<BoxPlotRow>& rows) {
  // More numbers than this would crowd the axis.
  constexpr double kMostSteps = 6;
  // Gives rows of zeros an axis too.
  constexpr double kLeastRange = 1e-3;
  double largest = kLeastRange;
  for (const BoxPlotRow& row : rows) largest = std::max(largest, row.values.back());
  const double step = round_up_nicely(largest / kMostSteps);
  return {.step = step, .steps = std::ceil(largest / step)};
}

// A grid line and a number at each step.
std::string axis_elements(const PlotAxis& axis, double bottom) {
  std::string svg;
  for (int i = 0; i <= axis.steps; ++i) {
    const double value = i * axis.step;
    svg += fmt::format("<path d='M{:.1f} {}V{}' stroke='#ddd'/>\n", axis.x(value), kRowsTop, bottom);
    svg += text_element(axis.x(value), bottom + kTickLabelDrop, "middle", fmt::format("{:.6g}", value));
  }
  return svg;
}

// A box with its whiskers and its median, centred on the height `y`.
std::string box_element(const PlotAxis& axis, const BoxPlotRow& row, double y) {
  const double smallest = axis.x(row.values[0]);
  const double box_left = axis.x(row.values[1]);
  const double middle = axis.x(row.values[2]);
  const double box_right = axis.x(row.values[3]);
  const double largest = axis.x(row.values[4]);
  const std::string left_whisker = fmt::format("M{:.1f} {}v{}m0 -{}H{:.1f}", smallest, y - kHalfWhiskerHeight,
                                               2 * kHalfWhiskerHeight, kHalfWhiskerHeight, box_left);
  const std::string box =
      fmt::format("m0 -{}H{:.1f}v{}H{:.1f}z", kHalfBoxHeight, box_right, 2 * kHalfBoxHeight, box_left);
  const std::string right_whisker =
      fmt::format("M{:.1f} {}H{:.1f}m0 -{}v{}", box_right, y, largest, kHalfWhiskerHeight, 2 * kHalfWhiskerHeight);
  const std::string median_line = fmt::format("M{:.1f} {}m0 -{}v{}", middle, y, kHalfBoxHeight, 2 * kHalfBoxHeight);
  return fmt::format("<path d='{}{}{}{}' fill='#9ecae1' stroke='#08306b'/>\n", left_whisker, box, right_whisker,
                     median_line);
}

}  // namespace

std::string box_plot_svg(const std::string& title, const std::vector<BoxPlotRow>& rows) {
  const PlotAxis axis = axis_for(rows);
  const double bottom = kRowsTop + kRowHeight * static_cast<double>(rows.size());
  std::string svg = text_element(kAxisLeft + kAxisLength / 2, kTitleBaseline, "middle", title);
  svg += axis_elements(axis, bottom);
  double y = kRowsTop + kRowHeight / 2;
  for (const BoxPlotRow& row : rows) {
    svg += text_element(kAxisLeft - kRowLabelGap, y + kRowLabelDrop, "end", row.label);
    svg += box_element(axis, row, y);
    y += kRowHeight;
  }
  return svg_document(kFigureWidth, bottom + kBottomMargin, kFontSize, svg);
}

}  // namespace shadowline
