#include "calib/model/rig_model.h"

#include "calib/measure/stereo_pair.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

using Group = Parameter::Group;
using Unit = CalibratedParameter::Unit;

}  // namespace

Head changed_head(const Head& drawn, const double* shared) {
  Head head = drawn;
  head.tilt_axis_lean += shared[kLean];
  head.tilt_axis_offset += shared[kOffset];
  head.head_from_left.rotation = rotation_from_vector({shared[kMountRoll], shared[kMountPitch], shared[kMountYaw]}) *
                                 drawn.head_from_left.rotation;
  head.head_from_left.translation += Vec3(shared[kMountForward], shared[kMountLeft], shared[kMountUp]);
  head.left_from_right = changed_rig(drawn.left_from_right, shared + kStereoPitch);
  return head;
}

Eigen::VectorXd head_change(const Head& drawn, const Head& head) {
  const Vec3 turn = vector_from_rotation(head.head_from_left.rotation * drawn.head_from_left.rotation.transpose());
  const Vec3 shift = head.head_from_left.translation - drawn.head_from_left.translation;
  // The one rotation vector without an x part that takes the drawn baseline to this one.
  const Vec3 from = drawn.left_from_right.translation.normalized(), to = head.left_from_right.translation.normalized();
  Vec3 swing = Vec3::Zero();
  for (int step = 0; step < 8; ++step) {
    const Vec3 missing = (rotation_from_vector(swing) * from).cross(to);
    swing += missing - from * missing.x() / from.x();
  }
  Eigen::VectorXd change(kHeadSize);
  change << head.tilt_axis_lean - drawn.tilt_axis_lean, head.tilt_axis_offset - drawn.tilt_axis_offset, turn.z(),
      shift.z(), turn.x(), turn.y(), shift.x(), shift.y(),
      vector_from_rotation(drawn.left_from_right.rotation.transpose() * head.left_from_right.rotation), swing.z(),
      -swing.y();
  return change;
}

std::vector<Eigen::Index> RigModel::shared_in(Group group) const {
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
  const std::array<Pose, 2> poses = map_from_cameras(view, values);
  StereoCameras result;
  for (const int eye : {kLeft, kRight}) {
    result[eye] = {changed_lens(survey.views[view].cameras[eye].lens, lens_change(eye, values)), poses[eye]};
  }
  return result;
}

RigModel head_model(const Survey& survey, bool loose_lenses) {
  // Standard deviations: of how landing turns and shifts a part, and of an encoder's reading.
  constexpr double kKnock = radians(2);
  constexpr double kShift = 0.02;
  constexpr double kEncoder = radians(0.15);
  const auto turn = [&](const char* name, Group group) { return Parameter{name, group, Unit::kAngle, kKnock}; };
  const auto shift = [&](const char* name) { return Parameter{name, Group::kPointing, Unit::kLength, kShift}; };
  RigModel model;
  model.shared = {turn("tilt_axis_lean", Group::kPointing),
                  shift("tilt_axis_offset"),
                  turn("mount_yaw", Group::kPointing),
                  shift("mount_up"),
                  turn("mount_roll", Group::kPointing),
                  turn("mount_pitch", Group::kPointing),
                  shift("mount_forward"),
                  shift("mount_left"),
                  turn("stereo_pitch", Group::kRig),
                  turn("stereo_vergence", Group::kRig),
                  turn("stereo_roll", Group::kRig),
                  turn("baseline_down", Group::kRig),
                  turn("baseline_forward", Group::kRig)};
  for (const int eye : {kLeft, kRight}) {
    const auto parts =
        lens_parameters(survey.views[0].cameras[eye].lens, eye, survey.lens_tolerances[eye], loose_lenses);
    for (int part = 0; part < kLensParts; ++part) {
      if (parts[part].prior_sigma == 0) continue;
      model.lens_indices[eye][part] = static_cast<int>(model.shared.size());
      model.shared.push_back(parts[part]);
    }
  }
  model.own = {{"pan_error", Group::kPointing, Unit::kAngle, kEncoder},
               {"tilt_error", Group::kPointing, Unit::kAngle, kEncoder}};
  model.map_from_cameras = [&survey](int view, const Eigen::VectorXd& values) {
    const Vec2 encoder_errors = values.tail<2>();
    return changed_head(*survey.head, values.data())
        .map_from_cameras(survey.views[view].pan + encoder_errors[0], survey.views[view].tilt + encoder_errors[1]);
  };
  return model;
}

Head fit_head(const Survey& survey, std::map<std::string, CalibratedView>& views) {
  std::vector<const View*> listed;
  for (const View& view : survey.views) {
    if (views.contains(view.name)) listed.push_back(&view);
  }
  const auto misfit = [&](const Head& head, const View& view) {
    const Pose given = views.at(view.name).cameras[kLeft].map_from_camera,
               model = head.map_from_cameras(view.pan, view.tilt)[kLeft];
    return std::pair<Vec3, Vec3>(vector_from_rotation(given.rotation * model.rotation.transpose()),
                                 given.translation - model.translation);
  };
  const int count = static_cast<int>(listed.size());
  const Eigen::VectorXd change =
      minimise(kHeadSize, 6 * count + kHeadSize, [&](const double* values, double* residuals) {
        const Head head = changed_head(*survey.head, values);
        for (const View* view : listed) {
          const auto [turn, shift] = misfit(head, *view);
          residuals = std::copy(shift.begin(), shift.end(), std::copy(turn.begin(), turn.end(), residuals));
        }
        for (int i = 0; i < kHeadSize; ++i) {
          residuals[i] = 0.005 * values[i];  // what the views leave open stays as drawn
        }
      });
  Head head = changed_head(*survey.head, change.data());
  head.left_from_right = views.begin()->second.cameras.left_from_right();
  for (const View* view : listed) {
    const Vec3 turn = head.map_from_lander.rotation.transpose() * misfit(head, *view).first;
    views.at(view->name).pan_error = turn.z();
    views.at(view->name).tilt_error = -turn.dot(rotation_z(view->pan) * head.tilt_axis());
  }
  return head;
}

RigModel labelled_model(const Survey& survey) {
  // How well a label gives the pointing. The eyes can be exposed minutes apart, so the turn between them is looser.
  constexpr double kLabel = 1e-3;
  RigModel model;
  for (const char* name : {"pointing_east", "pointing_north", "pointing_up"}) {
    model.own.push_back({name, Group::kPointing, Unit::kAngle, kLabel});
  }
  for (const char* name : {"stereo_pitch", "stereo_vergence", "stereo_roll"}) {
    model.own.push_back({name, Group::kRig, Unit::kAngle, 3 * kLabel});
  }
  // Each image has a lens of its own. Links show only how the views differ in parallax and in scale.
  const auto parts = lens_parameters(survey.views[0].cameras[kRight].lens, kRight, {}, false);
  model.own.push_back(parts[kPrincipalX]);
  model.lens_indices[kRight][kPrincipalX] = kLabelledPrincipalX;
  model.own.push_back({"focal_length", Group::kLens, Unit::kRatio, parts[kFocalLength].prior_sigma});
  for (LensIndices& lens : model.lens_indices) lens[kFocalLength] = kLabelledFocalLength;
  model.map_from_cameras = [&survey](int view, const Eigen::VectorXd& values) -> std::array<Pose, 2> {
    const StereoCameras& stated = survey.views[view].cameras;
    const Pose left{rotation_from_vector(values.segment<3>(kLabelledPointing)) * stated[kLeft].map_from_camera.rotation,
                    stated[kLeft].map_from_camera.translation};
    const Pose turn{rotation_from_vector(values.segment<3>(kLabelledRig)), Vec3::Zero()};
    return {left, left * stated.left_from_right() * turn};
  };
  return model;
}

std::vector<std::vector<int>> find_rings(const Survey& survey) {
  std::multimap<double, int> by_tilt;
  for (int view = 0; view < std::ssize(survey.views); ++view) by_tilt.emplace(survey.views[view].tilt, view);
  std::vector<std::vector<int>> rings;
  for (const auto& [tilt, view] : by_tilt) {
    if (rings.empty() || tilt - survey.views[rings.back()[0]].tilt > radians(1)) rings.emplace_back();
    rings.back().push_back(view);
  }
  std::erase_if(rings, [](const std::vector<int>& ring) { return ring.size() < 3; });
  return rings;
}

}  // namespace shadowline
