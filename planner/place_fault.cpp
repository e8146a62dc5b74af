#include "planner/place_fault.h"

#include <fmt/format.h>

namespace shadowline {
namespace {

std::string fault_of_cell(const CostField& field, const CostMap* layers, cv::Point cell) {
  if (!field.grid.contains(cell)) return "off the map";
  if (std::isnan(field.cost(cell))) return "on unknown ground";
  const unsigned hazards = layers != nullptr ? layers->hazards(cell) : 0;
  std::vector<std::string_view> causes;
  for (std::size_t bit = 0; bit < kHazardNames.size(); ++bit) {
    if ((hazards >> bit & 1U) != 0) causes.push_back(kHazardNames[bit]);
  }
  if (causes.empty()) return "forbidden";
  return fmt::format("forbidden, because of {} within the rover's reach", fmt::join(causes, " and "));
}

}  // namespace

std::string place_fault(const CostField& field, const CostMap* layers, const MapFrame& frame, const Vec2& place) {
  const cv::Point cell = field.grid.cell_at(place);
  if (field.usable(cell)) return "";
  const std::string fault = fault_of_cell(field, layers, cell);
  const auto nearest = field.nearest_usable(place);
  if (!nearest) return fault + ", and no place on the map is usable";
  return fmt::format("{}; the nearest usable place is {}, {:.2f} m away", fault, frame.text(*nearest),
                     (*nearest - place).norm());
}

}  // namespace shadowline
