#include "traverse/surfels.h"

#include <nanoflann.hpp>

namespace shadowline {

class SurfelCloud::Tree {
 public:
  using Points = Eigen::Matrix<float, Eigen::Dynamic, 3, Eigen::RowMajor>;

  explicit Tree(Points points) : points_(std::move(points)), index_(3, std::cref(points_)) {}

  // Fills `found` from the nearest on, and returns how many points there are within `reach`.
  template <std::size_t Count>
  std::size_t search(const Eigen::Vector3f& place, float reach, std::array<Eigen::Index, Count>& found) const {
    std::array<float, Count> squared_distances{};
    nanoflann::KNNResultSet<float, Eigen::Index> result(Count);
    result.init(found.data(), squared_distances.data());
    // The search skips whatever is further than the last entry.
    squared_distances.back() = reach * reach;
    index_.index->findNeighbors(result, place.data(), {});
    return result.size();
  }

 private:
  Points points_;
  nanoflann::KDTreeEigenMatrixAdaptor<Points, 3, nanoflann::metric_L2_Simple> index_;
};

namespace {

// Those around a voxel on a flat surface, and itself.
constexpr std::size_t kPlaneNeighbours = 9;

// Empty if the voxel and its neighbours do not spread in two directions.
std::optional<Surfel> fit_surfel(const Voxel& voxel, const std::vector<Vec3>& neighbours, double spacing) {
  constexpr std::size_t kFewestNeighbours = 5;
  // Of the variance along a row of points: with less across it, a plane through them could turn about the row.
  constexpr double kLeastWidthVariance = 0.1;
  // Of the roughness. A voxel's mean lies much nearer to the plane than its neighbours do.
  constexpr double kShareOfRoughness = 0.5;
  // In spacings. It keeps the weights finite on a surface without noise.
  constexpr double kLeastSigma = 0.005;
  if (neighbours.size() < kFewestNeighbours) return {};
  const auto count = std::ssize(neighbours);
  const auto points = Eigen::Matrix3Xd::Map(neighbours[0].data(), 3, count);
  const Vec3 mean = points.rowwise().mean();
  Mat3 scatter = Mat3::Zero();
  for (const Vec3& point : neighbours) scatter += (point - mean) * (point - mean).transpose() / count;
  Eigen::SelfAdjointEigenSolver<Mat3> axes;
  axes.computeDirect(scatter);
  const Vec3 variances = axes.eigenvalues().cwiseMax(0);
  if (variances[1] <= kLeastWidthVariance * variances[2]) return {};

  Vec3 normal = axes.eigenvectors().col(0);
  if (normal.dot(voxel.eye - voxel.mean.position) < 0) normal = -normal;
  const double roughness = square(kShareOfRoughness) * variances[0] + square(kLeastSigma * spacing);
  const Mat3 covariance = voxel.mean.covariance + roughness * normal * normal.transpose();
  return Surfel{voxel.mean.position.cast<float>(), normal.cast<float>(), covariance.cast<float>()};
}

std::vector<Voxel> coarser_voxels(const std::vector<Voxel>& voxels, double spacing) {
  // A voxel's error is mostly one that its neighbours share, so averaging does not shrink it.
  VoxelGrid coarser(spacing, /*points_per_error=*/kDoubleInfinity);
  for (const Voxel& voxel : voxels) coarser.add(voxel.mean.position, voxel.eye, voxel.mean.covariance.trace());
  return coarser.voxels();
}

}  // namespace

void VoxelGrid::add(const Vec3& position, const Vec3& eye, double range_variance) {
  // Each axis has so many bits of the key. Cubes that are two million sides apart would share one.
  constexpr unsigned kAxisBits = 21;
  std::uint64_t key = 0;
  for (const double coordinate : position) {
    key = key << kAxisBits | (static_cast<std::uint64_t>(cvFloor(coordinate / side_)) & ((1U << kAxisBits) - 1));
  }
  const auto [entry, is_new] = index_of_key_.try_emplace(key, sums_.size());
  if (is_new) sums_.push_back({.eye = eye});
  Sums& sums = sums_[entry->second];
  sums.position += position;
  sums.range_variance += range_variance;
  ++sums.count;
}

std::vector<Voxel> VoxelGrid::voxels() const {
  std::vector<Voxel> all;
  all.reserve(sums_.size());
  for (const Sums& sums : sums_) {
    const Vec3 position = sums.position / sums.count;
    const double errors = std::max(sums.count / points_per_error_, 1.0);
    const double range_sigma = std::sqrt(sums.range_variance / sums.count / errors);
    all.push_back({{position, covariance_along(position - sums.eye, range_sigma, 0)}, sums.eye});
  }
  return all;
}

SurfelCloud::SurfelCloud(const std::vector<Voxel>& voxels, double spacing, const BiasOfVoxel& bias_of)
    : spacing_(spacing) {
  // In spacings: far enough to join the sparse rows of distant ground.
  constexpr float kNeighbourReach = 4;
  if (voxels.empty()) return;
  Tree::Points points(voxels.size(), 3);
  for (Eigen::Index i = 0; i < points.rows(); ++i) points.row(i) = voxels[i].mean.position.cast<float>();
  const Tree of_voxels(std::move(points));
  std::vector<Vec3> neighbours;
  for (const Voxel& voxel : voxels) {
    std::array<Eigen::Index, kPlaneNeighbours> found{};
    const float reach = kNeighbourReach * static_cast<float>(spacing);
    neighbours.resize(of_voxels.search(voxel.mean.position.cast<float>(), reach, found));
    for (std::size_t i = 0; i < neighbours.size(); ++i) neighbours[i] = voxels[found[i]].mean.position;
    std::optional<Surfel> surfel = fit_surfel(voxel, neighbours, spacing);
    if (!surfel) continue;
    if (bias_of) surfel->per_bias = bias_of(voxel, surfel->normal).cast<float>();
    surfels_.push_back(*surfel);
  }
  if (surfels_.empty()) return;
  surfels_.shrink_to_fit();
  Tree::Points kept(surfels_.size(), 3);
  for (Eigen::Index i = 0; i < kept.rows(); ++i) kept.row(i) = surfels_[i].position;
  tree_ = std::make_shared<const Tree>(std::move(kept));
}

const Surfel* SurfelCloud::nearest(const Eigen::Vector3f& place, float reach) const {
  std::array<Eigen::Index, 1> found{};
  return tree_ && tree_->search(place, reach, found) > 0 ? &surfels_[found[0]] : nullptr;
}

std::vector<SurfelCloud> surfel_pyramid(const std::vector<Voxel>& voxels, double spacing, const BiasModel& biases) {
  // The coarsest voxels are then a fifth of the usual range wide, which is about what odometry is off by.
  constexpr double kCoarsening = 3;
  const double middle_spacing = kCoarsening * spacing;
  const double coarse_spacing = kCoarsening * middle_spacing;
  const std::vector<Voxel> middle_voxels = coarser_voxels(voxels, middle_spacing);
  const SurfelCloud middle(middle_voxels, middle_spacing);
  // A fine normal's noise would make the biases seem smaller than they are, so they go by the next coarser one.
  const auto bias_of = [&](const Voxel& voxel, const Eigen::Vector3f& own_normal) -> Vec2 {
    const Surfel* around = middle.nearest(voxel.mean.position.cast<float>(), static_cast<float>(middle_spacing));
    const Vec3 normal = (around != nullptr ? around->normal : own_normal).cast<double>();
    return biases.shifts(voxel.mean.position - voxel.eye, normal).transpose() * normal;
  };
  return {SurfelCloud(coarser_voxels(middle_voxels, coarse_spacing), coarse_spacing), middle,
          SurfelCloud(voxels, spacing, bias_of)};
}

}  // namespace shadowline
