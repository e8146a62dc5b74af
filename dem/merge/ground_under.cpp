#include "dem/merge/ground_under.h"

namespace shadowline {

int lower_to_ground_under(const std::vector<SurfaceLevel>& levels, double headroom, Dem& dem) {
  std::vector<SurfaceLevel> lowered;
  for (std::size_t index = 0; index + 1 < levels.size(); ++index) {
    const SurfaceLevel& level = levels[index];
    const SurfaceLevel& above = levels[index + 1];
    const bool has_lower = !lowered.empty() && lowered.back().cell == level.cell;
    if (above.cell != level.cell || has_lower) continue;
    if (above.height - above.thickness - level.height >= headroom) lowered.push_back(level);
  }
  if (lowered.empty()) return 0;
  dem.height = dem.height.clone();
  dem.local_sigma = dem.local_sigma.clone();
  for (const SurfaceLevel& level : lowered) {
    dem.height(level.cell) = level.height;
    dem.local_sigma(level.cell) = level.local_sigma;
  }
  return static_cast<int>(lowered.size());
}

}  // namespace shadowline
