#pragma once

#include <array>
#include <string>
#include <vector>

namespace shadowline {

struct BoxPlotRow {
  std::string label;
  // The smallest value, the quartiles and the largest; none is negative.
  std::array<double, 5> values{};
};

// An SVG figure with one box for each row, on a common axis from zero.
std::string box_plot_svg(const std::string& title, const std::vector<BoxPlotRow>& rows);

}  // namespace shadowline
