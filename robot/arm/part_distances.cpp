// The only file with FCL's headers, which compile slowly.
#include "robot/arm/part_distances.h"

#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/math/bv/OBBRSS.h>
#include <fcl/narrowphase/distance.h>

namespace shadowline {

struct PartDistances::Model {
  std::shared_ptr<fcl::BVHModel<fcl::OBBRSSd>> tree = std::make_shared<fcl::BVHModel<fcl::OBBRSSd>>();
  // Along its body's axes.
  Box3 bounds;

  fcl::OBBd grown_box(const Pose& pose, double growth) const {
    return {pose.rotation, pose * bounds.center(), (bounds.sizes() / 2).array() + growth};
  }
};

namespace {

fcl::Transform3d to_fcl(const Pose& pose) {
  fcl::Transform3d transform = fcl::Transform3d::Identity();
  transform.linear() = pose.rotation;
  transform.translation() = pose.translation;
  return transform;
}

}  // namespace

PartDistances::PartDistances(const std::vector<ArmPart>& parts) : models_(parts.size()) {
  for (std::size_t index = 0; index < parts.size(); ++index) {
    Model& model = models_[index];
    model.tree->beginModel();
    for (const auto& [a, b, c] : parts[index].surface) model.tree->addTriangle(a, b, c);
    model.bounds = bounds_of(parts[index].surface);
    model.tree->endModel();
  }
}

PartDistances::~PartDistances() = default;

double PartDistances::distance(std::size_t first, const Pose& first_pose, std::size_t second, const Pose& second_pose,
                               double enough) const {
  const Model& a = models_[first];
  const Model& b = models_[second];
  if (!a.grown_box(first_pose, enough).overlap(b.grown_box(second_pose, 0))) return enough;
  // FCL looks only for what is nearer than the result that it is given.
  fcl::DistanceResultd result(enough);
  fcl::distance(a.tree.get(), to_fcl(first_pose), b.tree.get(), to_fcl(second_pose), fcl::DistanceRequestd(), result);
  return result.min_distance;
}

}  // namespace shadowline
