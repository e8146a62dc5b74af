#pragma once

#include <array>
#include <optional>

#include "core/grid.h"
#include "core/types/scene.h"

namespace shadowline {

// A sunlit height field that rays can be cast at.
class Landscape {
 public:
  // Rolling ground, craters and rocks from a seed.
  Landscape(const LandscapeOptions& options, std::uint64_t seed);
  // Given heights, with no NaN, under the options' sun and texture.
  Landscape(const Grid& grid, cv::Mat1f heights, const LandscapeOptions& options, std::uint64_t seed);

  // The same ground under the sun of these options, which are otherwise those that it was made with.
  Landscape relit(const LandscapeOptions& options, std::uint64_t seed) const {
    return {grid_, heights_, options, seed};
  }

  // Beyond the grid, that of its border.
  double height(const Vec2& place) const;
  // The distance along a unit ray to the ground; empty for the sky.
  std::optional<double> cast(const Ray& ray) const;
  // About 0 to 1. Markings finer than `footprint` are left out, as a pixel of that size would blur them.
  float brightness(const Vec3& point, double footprint) const;
  // The same for a face of something that stands on it. The cosine is zero in the shade.
  double brightness_of_face(const Vec3& point, double cosine_to_sun, double footprint) const;
  // The unit direction towards it.
  const Vec3& sun() const { return sun_; }

 private:
  void prepare(const LandscapeOptions& options, std::uint64_t seed);
  void apply_sunlight();
  // The share by which the markings brighten a point.
  float marking(const Vec3& point, double footprint) const;

  Grid grid_;
  cv::Mat1f heights_;
  Vec3 sun_ = Vec3::UnitZ();
  // The brightness of each cell, without the markings.
  cv::Mat1f light_;
  // The highest ground in and next to each block, for two sizes of block.
  std::array<cv::Mat1f, 2> tops_;
  double highest_ = 0;
  // The brightness beyond the grid.
  double plain_light_ = 0;
  // Tiles of noise, used in turn for the octaves of the markings.
  std::array<cv::Mat1f, 3> markings_;
};

}  // namespace shadowline
