#pragma once

#include "core/lens.h"
#include "sim/painted_objects.h"

namespace shadowline {

// Renders through one lens. The rays are worked out once, for every pose.
class Renderer {
 public:
  explicit Renderer(const Lens& lens);

  // The light that reaches each pixel of `area`, in grey levels, without noise. `range` gets the distance to the
  // ground, or infinity for the sky, if it is not null.
  cv::Mat1f expose(const Landscape& landscape, const Pose& map_from_camera, const Sensor& sensor, const cv::Rect& area,
                   cv::Mat1f* range = nullptr) const;
  // A whole frame, with noise drawn from the seed.
  cv::Mat1b render(const Landscape& landscape, const Pose& map_from_camera, const Sensor& sensor,
                   std::uint64_t seed) const;
  // The light that reaches each pixel of the whole frame, in red, green and blue.
  cv::Mat3f expose_in_colour(const PaintedLandscape& landscape, const Pose& map_from_camera,
                             const Sensor& sensor) const;
  // That light, read out as in `render`.
  cv::Mat3b render_in_colour(const PaintedLandscape& landscape, const Pose& map_from_camera, const Sensor& sensor,
                             std::uint64_t seed) const;

 private:
  // For each pixel of `area`, the exposed mean of what `shade(ray, pixel_in_area)` gives along its rays.
  template <typename Light, typename Shade>
  cv::Mat_<Light> gather(const Pose& map_from_camera, const Sensor& sensor, const cv::Rect& area,
                         const Shade& shade) const;

  Lens lens_;
  // The unit direction at each pixel's top left corner; NaN where the lens has none.
  cv::Mat3f corners_;
};

// Adds the sensor's noise and rounds to 8 bits.
cv::Mat1b read_out(const cv::Mat1f& light, double noise, std::uint64_t seed);
cv::Mat3b read_out_in_colour(const cv::Mat3f& light, double noise, std::uint64_t seed);

}  // namespace shadowline
