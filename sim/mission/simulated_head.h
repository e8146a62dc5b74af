#pragma once

#include <map>

#include "core/statistics.h"
#include "core/types/mission_site.h"
#include "robot/navigation/hardware.h"
#include "robot/navigation/stereo_head.h"
#include "sim/render.h"

namespace shadowline {

// The rover's own stereo head as it really is. The seed draws its errors, its dust and its noise.
class SimulatedHead {
 public:
  // `believed` is the head as the rover's software takes it, in the rover's frame.
  SimulatedHead(StereoHead believed, const HeadWear& wear, std::uint64_t seed);

  // As in `RoverHardware`.
  FramePair photograph(const PaintedLandscape& landscape, const Pose& map_from_rover, const HeadAngles& angles,
                       const Shot& shot);

 private:
  const Renderer& renderer_for(int eye, const Lens& lens);
  cv::Mat3b exposed(const PaintedLandscape& landscape, int eye, const Camera& camera, const Shot& shot);

  // With its true lenses.
  StereoHead head_;
  HeadWear wear_;
  Random random_;
  // In radians, between the eyes.
  double vergence_error_;
  // For each eye, the share of the light that reaches each pixel of the full frame. Empty for a clean sensor.
  std::array<cv::Mat1f, 2> transmissions_;
  // For each eye, by the width of the frames that they render.
  std::array<std::map<int, std::pair<Lens, Renderer>>, 2> renderers_;
};

}  // namespace shadowline
