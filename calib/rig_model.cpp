#include "calib/rig_model.h"

#include "calib/stereo_pair.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

using Unit = CalibratedParameter::Unit;
enum HeadIndex {
  kLean,
  kOffset,
  kMountYaw,
  kMountUp,
  kMountRoll,
  kMountPitch,
  kMountForward,
  kMountLeft,
  kRig,
  kHeadSize = kRig + 5
};

}  // namespace

Head changed_head(const Head& drawn, const double* shared) {
  Head head = drawn;
  head.tilt_axis_lean += shared[kLean];
  head.tilt_axis_offset += shared[kOffset];
  head.head_from_left.rotation = rotation_from_vector({shared[kMountRoll], shared[kMountPitch], shared[kMountYaw]}) *
                                 drawn.head_from_left.rotation;
  head.head_from_left.translation += Vec3(shared[kMountForward], shared[kMountLeft], shared[kMountUp]);
  head.left_from_right = changed_rig(drawn.left_from_right, shared + kRig);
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

RigModel head_model(const Survey& survey, bool refine_lenses) {
  constexpr double kKnock = radians(2), kShift = 0.02, kEncoder = radians(0.15);
  RigModel model;
  model.shared = {{"tilt_axis_lean", Unit::kAngle, kKnock},  {"tilt_axis_offset", Unit::kLength, kShift},
                  {"mount_yaw", Unit::kAngle, kKnock},       {"mount_up", Unit::kLength, kShift},
                  {"mount_roll", Unit::kAngle, kKnock},      {"mount_pitch", Unit::kAngle, kKnock},
                  {"mount_forward", Unit::kLength, kShift},  {"mount_left", Unit::kLength, kShift},
                  {"stereo_pitch", Unit::kAngle, kKnock},    {"stereo_vergence", Unit::kAngle, kKnock},
                  {"stereo_roll", Unit::kAngle, kKnock},     {"baseline_down", Unit::kAngle, kKnock},
                  {"baseline_forward", Unit::kAngle, kKnock}};
  if (refine_lenses) {
    model.first_lens_parameter = kHeadSize;
    for (const std::string eye : kEyeNames) {
      model.shared.insert(model.shared.end(),
                          {{eye + "_focal_length", Unit::kRatio, 0.02}, {eye + "_radial", Unit::kRatio, 0.05}});
    }
  }
  model.own = {{"pan_error", Unit::kAngle, kEncoder}, {"tilt_error", Unit::kAngle, kEncoder}};
  model.map_from_cameras = [&survey](int view, const double* shared, const double* own) {
    return changed_head(*survey.head, shared)
        .map_from_cameras(survey.views[view].pan + own[0], survey.views[view].tilt + own[1]);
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
    const Vec3 turn = head.map_from_lander.transpose() * misfit(head, *view).first;
    views.at(view->name).pan_error = turn.z();
    views.at(view->name).tilt_error = -turn.dot(rotation_z(view->pan) * head.tilt_axis());
  }
  return head;
}

RigModel labelled_model(const Survey& survey) {
  constexpr double kLabel = 1e-3;
  // Vergence scales every range, and what one pair shows of it is smaller than a lens model's errors: it is held.
  constexpr double kHeld = 1e-7;
  RigModel model;
  model.own = {{"pointing_east", Unit::kAngle, kLabel},  {"pointing_north", Unit::kAngle, kLabel},
               {"pointing_up", Unit::kAngle, kLabel},    {"stereo_pitch", Unit::kAngle, 3 * kLabel},
               {"stereo_vergence", Unit::kAngle, kHeld}, {"stereo_roll", Unit::kAngle, 3 * kLabel}};
  model.map_from_cameras = [&survey](int view, const double* /*shared*/, const double* own) -> std::array<Pose, 2> {
    const StereoCameras& stated = survey.views[view].cameras;
    const Pose left{rotation_from_vector(Vec3(own)) * stated[kLeft].map_from_camera.rotation,
                    stated[kLeft].map_from_camera.translation};
    return {left, left * stated.left_from_right() * Pose{rotation_from_vector(Vec3(own + 3)), Vec3::Zero()}};
  };
  return model;
}

Lens changed_lens(Lens lens, const double* change) {
  lens.fx *= 1 + change[0];
  lens.fy *= 1 + change[0];
  if (lens.model == LensModel::kCahv) lens.model = LensModel::kCahvor;
  lens.distortion[lens.model == LensModel::kPinhole || lens.model == LensModel::kFisheye ? 0 : 1] += change[1];
  return lens;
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
