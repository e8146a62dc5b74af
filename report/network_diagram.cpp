#include "report/network_diagram.h"

#include <fmt/format.h>

#include <algorithm>

#include "report/svg.h"

namespace shadowline {
namespace {

// The layout, in pixels. A box has its name at the left, and a row for each port at the right.
constexpr int kDiagramFontSize = 12;
constexpr double kDiagramMargin = 12;
constexpr double kCaptionHeight = 40;
constexpr double kBoxWidth = 340;
constexpr double kBoxGap = 6;
constexpr double kPortHeight = 15;
constexpr double kTextInset = 6;
// From the middle of a row to its text's baseline.
constexpr double kTextDrop = 4;
constexpr double kFirstLane = kDiagramMargin + kBoxWidth + 34;
constexpr double kLaneWidth = 13;
// Okabe and Ito's colours, less the yellow. Neighbouring lanes then differ, also without colour vision.
constexpr std::array kLaneColours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9"};

// Notes the middle of each port's row in `rows`, and moves `top` below the box.
std::string component_elements(const NetworkDiagram::Box& box, double& top, std::map<std::string, double>& rows) {
  const double height = kPortHeight * static_cast<double>(std::max<std::size_t>(box.ports.size(), 2));
  const double left = kDiagramMargin + kTextInset;
  std::string svg = fmt::format("<rect x='{}' y='{}' width='{}' height='{}' rx='4' fill='#eef2f8' stroke='#5a6474'/>\n",
                                kDiagramMargin, top, kBoxWidth, height);
  double row = top + kPortHeight / 2;
  svg += "<g font-weight='bold'>" + text_element(left, row + kTextDrop, "start", box.name) + "</g>\n";
  svg += text_element(left, row + kPortHeight + kTextDrop, "start", fmt::format("{:g} Hz", box.rate));
  for (const NetworkDiagram::Port& port : box.ports) {
    rows[box.name + "." + port.name] = row;
    svg += text_element(kDiagramMargin + kBoxWidth - kTextInset, row + kTextDrop, "end",
                        fmt::format("{} ({}) {}", port.name, port.type, port.is_output ? "▷" : "◀"));
    row += kPortHeight;
  }
  top += height + kBoxGap;
  return svg;
}

// From the output out to its lane, along that, and back to the input, beside which the buffer's size stands.
std::string wire_elements(const NetworkDiagram::Line& wire, std::size_t lane,
                          const std::map<std::string, double>& rows) {
  const double edge = kDiagramMargin + kBoxWidth;
  const double x = kFirstLane + kLaneWidth * static_cast<double>(lane);
  const double from = rows.at(wire.from);
  const double to = rows.at(wire.to);
  const char* colour = kLaneColours.at(lane % kLaneColours.size());
  return fmt::format(
             "<path d='M{0} {1}H{2}V{3}H{0}' fill='none' stroke='{4}' stroke-width='1.4'/>\n"
             "<circle cx='{2}' cy='{1}' r='3' fill='white' stroke='{4}'/><circle cx='{2}' cy='{3}' r='3' "
             "fill='{4}'/>\n",
             edge, from, x, to, colour) +
         "<g font-size='9'>" + text_element(edge + kTextInset, to - 2, "start", std::to_string(wire.buffer)) + "</g>\n";
}

}  // namespace

std::string network_svg(const NetworkDiagram& network) {
  std::string svg =
      text_element(kDiagramMargin, kPortHeight, "start", "▷ output, ◀ input. A number is the size of a wire's buffer.");
  svg += text_element(kDiagramMargin, 2 * kPortHeight, "start", "Two wires to one input never run at the same time.");
  double top = kCaptionHeight;
  std::map<std::string, double> rows;
  for (const NetworkDiagram::Box& box : network.components) svg += component_elements(box, top, rows);
  std::map<std::string, std::size_t> lanes;
  for (const NetworkDiagram::Line& wire : network.wires) {
    svg += wire_elements(wire, lanes.try_emplace(wire.from, lanes.size()).first->second, rows);
  }
  const double width = kFirstLane + kLaneWidth * static_cast<double>(lanes.size()) + kDiagramMargin;
  return svg_document(width, top + kDiagramMargin, kDiagramFontSize, svg);
}

}  // namespace shadowline
