#include "sim/render.h"

#include "core/error.h"
#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// On the scale of `Landscape::brightness`: a little brighter than level ground.
constexpr float kSkyBrightness = 0.7F;
constexpr double kFullScaleGrey = 255;
// A pixel's samples lie evenly down it, where the ground is foreshortened. They move across it this many times as fast,
// and wrap around: a lattice that is symmetric about the pixel's centre.
constexpr double kSampleLatticeSlope = 5;
// Bounds the footprint near the horizon.
constexpr double kLeastGrazingSine = 0.01;

// The directions through one pixel, in the camera's frame.
struct PixelBeam {
  Vec3 middle;
  // The change from one side of the pixel to the other.
  Vec3 across;
  Vec3 down;

  Vec3 sample_direction(int sample, int samples) const {
    const double share_down = (sample + 0.5) / samples - 0.5;
    const double share_across = std::remainder(kSampleLatticeSlope * share_down, 1);
    return (middle + share_across * across + share_down * down).normalized();
  }
};

PixelBeam pixel_beam(const cv::Mat3f& corners, int x, int y) {
  const auto corner = [&](int column, int row) -> Vec3 {
    return Eigen::Vector3f(corners(row, column).val).cast<double>();
  };
  const Vec3 top_left = corner(x, y);
  const Vec3 top_right = corner(x + 1, y);
  const Vec3 bottom_left = corner(x, y + 1);
  return {.middle = (top_left + top_right + bottom_left + corner(x + 1, y + 1)) / 4,
          .across = top_right - top_left,
          .down = bottom_left - top_left};
}

// The side of the square that has the area of a pixel's patch of level ground.
double pixel_footprint(const Ray& ray, double distance, const Lens& lens) {
  const double stretch = 1 / std::sqrt(std::max(-ray.direction.z(), kLeastGrazingSine));
  return stretch * distance / lens.focal_length();
}

// Grey levels for a brightness of 1. Vignetting grows with the square of the distance from the frame's centre.
double pixel_gain(const Lens& lens, const Sensor& sensor, int x, int y) {
  const double outward = (Vec2(x, y) - lens.centre()).squaredNorm() / lens.centre().squaredNorm();
  return kFullScaleGrey * sensor.exposure * (1 - sensor.vignetting * outward);
}

}  // namespace

Renderer::Renderer(const Lens& lens) : lens_(lens), corners_(lens.size + cv::Size(1, 1)) {
  parallel_for(corners_.rows, [&](int y) {
    for (int x = 0; x < corners_.cols; ++x) {
      const auto ray = lens.unproject({x - 0.5, y - 0.5});
      Eigen::Vector3f::Map(corners_(y, x).val) = (ray ? ray->direction : Vec3::Constant(kNan)).cast<float>();
    }
  });
}

template <typename Light, typename Shade>
cv::Mat_<Light> Renderer::gather(const Pose& map_from_camera, const Sensor& sensor, const cv::Rect& area,
                                 const Shade& shade) const {
  ensure((area & cv::Rect({}, lens_.size)) == area, "what is rendered lies within the frame");
  ensure(sensor.samples > 0, "each pixel has a ray");
  cv::Mat_<Light> light(area.size(), Light());
  parallel_for(area.height, [&](int row) {
    for (int column = 0; column < area.width; ++column) {
      const int x = area.x + column;
      const int y = area.y + row;
      const PixelBeam beam = pixel_beam(corners_, x, y);
      if (!beam.middle.allFinite()) continue;
      Light sum{};
      for (int sample = 0; sample < sensor.samples; ++sample) {
        const Ray ray{map_from_camera.translation,
                      map_from_camera.rotation * beam.sample_direction(sample, sensor.samples)};
        sum += shade(ray, cv::Point(column, row));
      }
      light(row, column) = static_cast<Light>(pixel_gain(lens_, sensor, x, y) * sum / sensor.samples);
    }
  });
  return light;
}

cv::Mat1f Renderer::expose(const Landscape& landscape, const Pose& map_from_camera, const Sensor& sensor,
                           const cv::Rect& area, cv::Mat1f* range) const {
  if (range != nullptr) *range = cv::Mat1f(area.size(), kInfinity);
  return gather<float>(map_from_camera, sensor, area, [&](const Ray& ray, cv::Point pixel) {
    const std::optional<double> distance = landscape.cast(ray);
    if (!distance) return kSkyBrightness;
    if (range != nullptr) (*range)(pixel) = static_cast<float>(*distance);
    return landscape.brightness(ray.origin + *distance * ray.direction, pixel_footprint(ray, *distance, lens_));
  });
}

cv::Mat1b Renderer::render(const Landscape& landscape, const Pose& map_from_camera, const Sensor& sensor,
                           std::uint64_t seed) const {
  return read_out(expose(landscape, map_from_camera, sensor, cv::Rect({}, lens_.size)), sensor.noise, seed);
}

cv::Mat3f Renderer::expose_in_colour(const PaintedLandscape& landscape, const Pose& map_from_camera,
                                     const Sensor& sensor) const {
  const auto shade = [&](const Ray& ray, cv::Point /*pixel*/) -> cv::Vec3f {
    const auto hit = landscape.cast(ray);
    const Vec3 colour = hit ? landscape.colour(ray, *hit, pixel_footprint(ray, hit->distance, lens_))
                            : Vec3(kSkyBrightness * landscape.light_colour());
    return cv::Vec3d(colour.data());
  };
  return gather<cv::Vec3f>(map_from_camera, sensor, cv::Rect({}, lens_.size), shade);
}

cv::Mat3b Renderer::render_in_colour(const PaintedLandscape& landscape, const Pose& map_from_camera,
                                     const Sensor& sensor, std::uint64_t seed) const {
  return read_out_in_colour(expose_in_colour(landscape, map_from_camera, sensor), sensor.noise, seed);
}

cv::Mat1b read_out(const cv::Mat1f& light, double noise, std::uint64_t seed) {
  // OpenCV's generator must not start from zero.
  cv::RNG generator(Random(seed).next() | 1U);
  cv::Mat1f grain(light.size());
  generator.fill(grain, cv::RNG::NORMAL, 0, noise);
  cv::Mat1b image;
  cv::add(light, grain, image, cv::noArray(), CV_8U);
  return image;
}

cv::Mat3b read_out_in_colour(const cv::Mat3f& light, double noise, std::uint64_t seed) {
  return cv::Mat(read_out(cv::Mat(light).reshape(1), noise, seed)).reshape(3);
}

}  // namespace shadowline
