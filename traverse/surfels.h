#pragma once

#include <memory>
#include <unordered_map>

#include "traverse/measured_point.h"

namespace shadowline {

// A small piece of surface. Floats keep a long traverse in memory.
struct Surfel {
  Eigen::Vector3f position;
  // It points to the side from which the piece was seen.
  Eigen::Vector3f normal;
  // The measurement's, and along the normal also the surface's roughness.
  Eigen::Matrix3f covariance;
  // As from `BiasModel::shifts`, along the normal.
  Eigen::Vector2f per_bias = Eigen::Vector2f::Zero();
};

// The mean of the points that one cube of space holds.
struct Voxel {
  MeasuredPoint mean;
  // Where the sensor was.
  Vec3 eye = Vec3::Zero();
};

// Averages points in cubes.
class VoxelGrid {
 public:
  // A voxel's points share their errors in groups of `points_per_error`.
  VoxelGrid(double side, double points_per_error) : side_(side), points_per_error_(points_per_error) {}

  void add(const Vec3& position, const Vec3& eye, double range_variance);
  // In the order in which they were first met.
  std::vector<Voxel> voxels() const;

 private:
  struct Sums {
    Vec3 position = Vec3::Zero();
    Vec3 eye = Vec3::Zero();
    double range_variance = 0;
    int count = 0;
  };

  double side_;
  double points_per_error_;
  std::unordered_map<std::uint64_t, std::size_t> index_of_key_;
  std::vector<Sums> sums_;
};

// A stop's surface at one resolution, in which the piece nearest to a place is quickly found.
class SurfelCloud {
 public:
  // Gives `Surfel::per_bias` from a surfel's voxel and normal.
  using BiasOfVoxel = std::function<Vec2(const Voxel&, const Eigen::Vector3f&)>;

  // Fits a plane to each voxel and its neighbours. Those that have none, such as a scanner's lone line, are left out.
  SurfelCloud(const std::vector<Voxel>& voxels, double spacing, const BiasOfVoxel& bias_of = {});

  const std::vector<Surfel>& surfels() const { return surfels_; }
  // In metres: the side of the voxels.
  double spacing() const { return spacing_; }
  // Null if none lies within `reach`.
  const Surfel* nearest(const Eigen::Vector3f& place, float reach) const;

 private:
  class Tree;

  std::vector<Surfel> surfels_;
  double spacing_;
  std::shared_ptr<const Tree> tree_;
};

// The surface of these voxels, which have the side `spacing`, at three resolutions from the coarsest to that one.
std::vector<SurfelCloud> surfel_pyramid(const std::vector<Voxel>& voxels, double spacing, const BiasModel& biases);

}  // namespace shadowline
