#pragma once

#include <string>
#include <vector>

#include "core/geometry.h"

// Where the stops of a traverse are. The six numbers of a pose's error are a shift of its origin in metres, and then a
// rotation vector about that origin in radians, both along the map's axes.
namespace shadowline {

struct PlacedStop {
  std::string name;
  // `map_from_vehicle` as the input states it, and as solved.
  Pose stated;
  Pose solved;
  // Against the first stop, which defines the map.
  Mat6 covariance = Mat6::Zero();
  // Against the stops that it is linked to. Along a traverse this does not grow.
  Mat6 local_covariance = Mat6::Zero();
  // The index of the first of all the stops that links tie it to. That one stays where the input states it.
  int group = 0;
  // False if neither a link nor the input says where it is, so that its ground cannot go into the map.
  bool is_located = true;
  // How far the solution is from the odometry that leads to it and from its stated tilt, in their standard deviations.
  double odometry_sigmas = 0;
  double tilt_sigmas = 0;

  // Moves what is placed by the stated pose to where the solved one has it.
  Pose correction() const { return solved * stated.inverse(); }
};

// The registration of two stops, and how it fares in the solved traverse.
struct StopLink {
  // Indices of stops. The first is the earlier.
  int from = 0;
  int to = 0;
  // How many pieces of surface, and how many points of the pictures, it rests on.
  int surface_pairs = 0;
  int image_pairs = 0;
  // How many of the six directions it leaves open, as flat ground without texture leaves three.
  int free_directions = 0;
  // From where it puts the later stop to where that was solved, in the directions that it constrains.
  Vec6 error = Vec6::Zero();
  // The same as a Mahalanobis distance.
  double error_in_sigmas = 0;
  // False if the other links contradict it.
  bool is_used = true;
};

struct Placing {
  // In the order in which they were driven.
  std::vector<PlacedStop> stops;
  std::vector<StopLink> links;
};

// The standard deviation of a pose's origin on the map, in the direction in which it is largest.
inline double horizontal_sigma(const Mat6& covariance) {
  const Mat2 horizontal = covariance.topLeftCorner<2, 2>();
  return std::sqrt(std::max(horizontal.selfadjointView<Eigen::Lower>().eigenvalues().maxCoeff(), 0.0));
}

// The pose, changed by the six numbers of an error.
inline Pose stepped(const Pose& a_from_b, const Vec6& step) {
  return {rotation_from_vector(step.tail<3>()) * a_from_b.rotation, a_from_b.translation + step.head<3>()};
}

// The derivative of a point's place by the six numbers of a pose's error. `lever` leads from the pose's origin to it.
inline Eigen::Matrix<double, 3, 6> point_by_pose(const Vec3& lever) {
  Eigen::Matrix<double, 3, 6> derivative;
  derivative << Mat3::Identity(), -cross_matrix(lever);
  return derivative;
}

}  // namespace shadowline
