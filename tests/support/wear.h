#pragma once

#include <opencv2/imgproc.hpp>

#include "core/lens.h"
#include "core/types/frame.h"

// What worn cameras and awkward ground do to frames.
namespace shadowline {

// Smooth random values with a mean of 0 and a standard deviation of 1, whose blobs have this sigma in pixels.
inline cv::Mat1f smooth_noise(cv::Size size, double sigma, std::uint64_t seed) {
  cv::Mat1f field(size);
  cv::RNG(seed).fill(field, cv::RNG::NORMAL, 0, 1);
  if (sigma > 0) cv::GaussianBlur(field, field, {}, sigma, 0, cv::BORDER_REFLECT);
  cv::Scalar mean;
  cv::Scalar deviation;
  cv::meanStdDev(field, mean, deviation);
  return (field - mean) / deviation[0];
}

// Fades the scene, and lays blotches of stray light over it that are the same for the same seed.
inline void add_flare(std::uint64_t seed, Frame& frame) {
  frame.grey = cv::Mat1w(0.25 * cv::Mat1f(frame.grey) + 24000 + 6000 * smooth_noise(frame.grey.size(), 12, seed));
}

inline void add_noise(double sigma, std::uint64_t seed, Frame& frame) {
  frame.grey = cv::Mat1w(cv::Mat1f(frame.grey) + sigma * smooth_noise(frame.grey.size(), 0, seed));
}

// Fades the scene, and lays stripes 6 cm apart on the plane z = 0.
inline void paint_stripes(const Lens& lens, const Pose& map_from_camera, Frame& frame) {
  for (int y = 0; y < frame.grey.rows; ++y) {
    for (int x = 0; x < frame.grey.cols; ++x) {
      const Vec3 ray = map_from_camera.rotation * lens.unproject({x, y}).value().direction;
      const Vec3 ground = map_from_camera.translation - ray * map_from_camera.translation.z() / ray.z();
      const double stripe = std::sin(2 * kPi * ground.y() / 0.06);
      frame.grey(y, x) = cv::saturate_cast<std::uint16_t>(25000 + 0.2 * frame.grey(y, x) + 12000 * stripe);
    }
  }
}

const cv::Point kDustSpot(120, 90);
const cv::Point kHotPixel(200, 150);

// A spot that takes 40% of the light, and pixels whose gains differ by 2%.
inline cv::Mat1f dusty_gain(cv::Size size) {
  cv::Mat1f spot(size, 1.0F);
  cv::circle(spot, kDustSpot, 7, 0.6, cv::FILLED);
  return spot.mul(1 + 0.02 * smooth_noise(size, 0, 77));
}

}  // namespace shadowline
