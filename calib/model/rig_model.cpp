#include "calib/model/rig_model.h"

#include "core/error.h"

namespace shadowline {

std::vector<Eigen::Index> RigModel::shared_in(Parameter::Group group) const {
  std::vector<Eigen::Index> indices;
  for (Eigen::Index i = 0; i < std::ssize(shared); ++i) {
    if (shared[i].group == group && !shared[i].fixed) indices.push_back(i);
  }
  return indices;
}

LensChange RigModel::lens_change(int eye, const Eigen::VectorXd& values) const {
  LensChange change = LensChange::Zero();
  for (int part = 0; part < kLensParts; ++part) {
    if (const auto& index = lens_indices[eye][part]) change[part] = values[*index];
  }
  return change;
}

StereoCameras RigModel::cameras(const Survey& survey, int view, const Eigen::VectorXd& values) const {
  ensure(values.size() == std::ssize(shared) + std::ssize(own), "a view has a value for each of its parameters");
  const std::array<Pose, 2> poses = map_from_cameras(view, values);
  StereoCameras result;
  for (const int eye : {kLeft, kRight}) {
    result[eye] = {changed_lens(survey.views[view].cameras[eye].lens, lens_change(eye, values)), poses[eye]};
  }
  return result;
}

}  // namespace shadowline
