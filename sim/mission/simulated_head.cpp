#include "sim/mission/simulated_head.h"

#include <opencv2/imgproc.hpp>

#include "sim/site.h"

namespace shadowline {
namespace {

constexpr std::uint64_t kHeadCameraStream = 2;
constexpr std::uint64_t kHeadWearStream = 15;
// The standard deviation of what a good calibration leaves of the angle between the eyes.
constexpr double kOwnVergenceSigma = radians(0.005);

cv::Mat1f dusty_transmission(cv::Size frame, int spots, Random& random) {
  // In pixels, and as shares of the light: from grains that hardly show to those that spoil a matching window.
  constexpr double kSmallestSpot = 2;
  constexpr double kLargestSpot = 12;
  constexpr double kDarkestSpot = 0.4;
  constexpr double kFaintestSpot = 0.85;
  cv::Mat1f transmission(frame, 1.0F);
  for (int spot = 0; spot < spots; ++spot) {
    const int x = cvFloor(random.uniform(0, frame.width));
    const int y = cvFloor(random.uniform(0, frame.height));
    const int radius = cvRound(random.uniform(kSmallestSpot, kLargestSpot));
    cv::circle(transmission, {x, y}, radius, random.uniform(kDarkestSpot, kFaintestSpot), cv::FILLED);
  }
  return transmission;
}

}  // namespace

SimulatedHead::SimulatedHead(StereoHead believed, const HeadWear& wear, std::uint64_t seed)
    : head_(std::move(believed)),
      wear_(wear),
      random_(seed, kHeadCameraStream),
      vergence_error_(random_.normal(kOwnVergenceSigma)) {
  Random wear_random(seed, kHeadWearStream);
  for (Lens& lens : head_.lenses) lens = misstated(lens, wear.lens_error, wear_random);
  if (wear.dust_spots == 0) return;
  for (const int eye : {kLeft, kRight}) {
    transmissions_[eye] = dusty_transmission(head_.lenses[eye].size, wear.dust_spots, wear_random);
  }
}

FramePair SimulatedHead::photograph(const PaintedLandscape& landscape, const Pose& map_from_rover,
                                    const HeadAngles& angles, const Shot& shot) {
  StereoHead head = head_;
  head.head.map_from_lander = map_from_rover * head.head.map_from_lander;
  HeadAngles real = angles;
  real.pan += random_.normal(wear_.encoder_sigma);
  real.tilt += random_.normal(wear_.encoder_sigma);
  StereoCameras cameras = read_out_as(head.cameras(real), shot.windows, shot.binning);
  cameras[kRight].map_from_camera.rotation *= rotation_y(vergence_error_);
  FramePair frames;
  for (const int eye : {kLeft, kRight}) frames[eye] = exposed(landscape, eye, cameras[eye], shot);
  return frames;
}

const Renderer& SimulatedHead::renderer_for(int eye, const Lens& lens) {
  auto& renderers = renderers_[eye];
  const auto known = renderers.find(lens.size.width);
  if (known != renderers.end() && known->second.first == lens) return known->second.second;
  return renderers.insert_or_assign(lens.size.width, std::pair(lens, Renderer(lens))).first->second.second;
}

cv::Mat3b SimulatedHead::exposed(const PaintedLandscape& landscape, int eye, const Camera& camera, const Shot& shot) {
  // Each frame has its own exposure, within this share of the usual one.
  constexpr double kExposureSpread = 0.1;
  // Only a close-up is used for outlines, which need more than one ray a pixel.
  const Sensor sensor{.exposure = 1 + random_.uniform(-kExposureSpread, kExposureSpread),
                      .samples = shot.binning == 1 ? 2 : 1};
  cv::Mat3f light = renderer_for(eye, camera.lens).expose_in_colour(landscape, camera.map_from_camera, sensor);
  if (eye == kRight && wear_.blur > 0) cv::GaussianBlur(light, light, {}, wear_.blur / shot.binning);
  if (!transmissions_[eye].empty()) {
    cv::Mat transmission;
    cv::resize(transmissions_[eye](shot.windows[eye]), transmission, light.size(), 0, 0, cv::INTER_AREA);
    cv::cvtColor(transmission, transmission, cv::COLOR_GRAY2RGB);
    light = light.mul(transmission);
  }
  return read_out_in_colour(light, wear_.noise, random_.next());
}

}  // namespace shadowline
