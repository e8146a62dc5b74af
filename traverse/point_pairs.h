#pragma once

#include <optional>

#include "traverse/measured_point.h"
#include "traverse/pose_equations.h"

namespace shadowline {

// Fewer pairs may agree on a pose by chance.
constexpr std::size_t kFewestAgreeingPairs = 15;

// Three rows for each pair, by both of its covariances.
std::vector<PoseRow> rows_of_pairs(const std::vector<PointPair>& pairs, const Pose& a_from_b);

// Those that the pose explains.
std::vector<PointPair> pairs_agreeing_with(const std::vector<PointPair>& pairs, const Pose& a_from_b);

// The pose that most of the pairs agree on, by seeded RANSAC. Empty if too few do.
std::optional<Pose> consensus_pose(const std::vector<PointPair>& pairs);

}  // namespace shadowline
