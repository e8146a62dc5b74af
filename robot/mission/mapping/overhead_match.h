#pragma once

#include "core/types/ground.h"
#include "core/types/terrain.h"

// Visual odometry between two stops, by the correlation of all the ground that both saw, pictured from above. The
// inclinometer has levelled both. `register_stops` needs a good guess or a wide overlap, and a rover that looks only
// ahead, on wheels that slip, has neither.
namespace shadowline {

// The ground around a stop, in the stop's frame.
struct OverheadView {
  Dem dem;
  // The fine markings of the DEM's texture, with a mean of 0 and a variance of about 1. Zero where they are not known.
  cv::Mat1f markings;
  // 1 where they are known, and 0 elsewhere.
  cv::Mat1f known;
};

// Markings count out to `reach` metres from the stop.
OverheadView overhead_view(Dem dem, double reach);

// Where stop b may be in the frame of stop a.
struct MatchWindow {
  Pose2 guess;
  // In metres and radians each way.
  double shift = 0;
  double turn = 0;
};

// Returns `a_from_b`, which is level. Empty unless the two plainly show the same ground. Both have the same grid.
std::optional<Pose> match_overhead(const OverheadView& a, const OverheadView& b, const MatchWindow& window);

}  // namespace shadowline
