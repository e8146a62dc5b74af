#include "core/map_frame.h"

#include <fmt/format.h>

namespace shadowline {

std::string MapFrame::text(const Vec2& place) const {
  const double cell = grid.from_metres({grid.cell_x, grid.cell_y}).minCoeff();
  const int decimals = std::clamp(cvCeil(1 - std::log10(cell)), 0, 12);
  return fmt::format("{:.{}f},{:.{}f}", to_map(place).x(), decimals, to_map(place).y(), decimals);
}

}  // namespace shadowline
