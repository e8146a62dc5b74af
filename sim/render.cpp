#include "sim/render.h"

#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {

Renderer::Renderer(const Lens& lens) : lens_(lens), corners_(lens.size + cv::Size(1, 1)) {
  parallel_for(corners_.rows, [&](int y) {
    for (int x = 0; x < corners_.cols; ++x) {
      const auto ray = lens.unproject({x - 0.5, y - 0.5});
      Eigen::Vector3f::Map(corners_(y, x).val) = (ray ? ray->direction : Vec3::Constant(kNan)).cast<float>();
    }
  });
}

cv::Mat1f Renderer::expose(const Landscape& landscape, const Pose& map_from_camera, const Sensor& sensor,
                           const cv::Rect& area, cv::Mat1f* range) const {
  constexpr float kSkyBrightness = 0.7F;
  cv::Mat1f light(area.size(), 0.0F);
  if (range != nullptr) *range = cv::Mat1f(area.size(), kInfinity);
  parallel_for(area.height, [&](int row) {
    for (int column = 0; column < area.width; ++column) {
      const int x = area.x + column, y = area.y + row;
      const auto corner = [&](int dx, int dy) -> Vec3 {
        return Eigen::Vector3f(corners_(y + dy, x + dx).val).cast<double>();
      };
      const Vec3 middle = (corner(0, 0) + corner(1, 0) + corner(0, 1) + corner(1, 1)) / 4;
      if (!middle.allFinite()) continue;
      float sum = 0;
      for (int sample = 0; sample < sensor.samples; ++sample) {
        // Spread down the pixel, where the ground is foreshortened, and symmetric about its centre.
        const double down = (sample + 0.5) / sensor.samples - 0.5, across = std::remainder(5 * down, 1);
        const Ray ray{
            map_from_camera.translation,
            map_from_camera.rotation *
                (middle + across * (corner(1, 0) - corner(0, 0)) + down * (corner(0, 1) - corner(0, 0))).normalized()};
        const auto distance = landscape.cast(ray);
        const double slant = 1 / std::sqrt(std::max(-ray.direction.z(), 0.01));
        sum += distance ? landscape.brightness(ray.origin + *distance * ray.direction,
                                               slant * *distance / lens_.focal_length())
                        : kSkyBrightness;
        if (range != nullptr && distance) (*range)(row, column) = static_cast<float>(*distance);
      }
      const double outward = (Vec2(x, y) - lens_.centre()).squaredNorm() / lens_.centre().squaredNorm();
      light(row, column) =
          static_cast<float>(255 * sensor.exposure * (1 - sensor.vignetting * outward) * sum / sensor.samples);
    }
  });
  return light;
}

cv::Mat1b Renderer::render(const Landscape& landscape, const Pose& map_from_camera, const Sensor& sensor,
                           std::uint64_t seed) const {
  return read_out(expose(landscape, map_from_camera, sensor, {{}, lens_.size}), sensor.noise, seed);
}

cv::Mat1b read_out(const cv::Mat1f& light, double noise, std::uint64_t seed) {
  cv::Mat1f grain(light.size());
  cv::RNG(Random(seed).next() | 1U).fill(grain, cv::RNG::NORMAL, 0, noise);
  cv::Mat1b image;
  cv::add(light, grain, image, cv::noArray(), CV_8U);
  return image;
}

}  // namespace shadowline
