#pragma once

#include "calib/calibrate.h"
#include "io/images/frame_file.h"
#include "sim/site.h"
#include "tests/support/scratch.h"

namespace shadowline {

inline Scene two_part_rings() {
  return {.landscape = {.radius = 5, .craters = 1},
          .size = {400, 300},
          .rings = {{radians(-28), 4, radians(35)}, {radians(-52), 4, radians(35)}}};
}

// A simulated head with its frames, which a test may misfile.
struct Landing {
  Landing(const Scene& scene, std::uint64_t seed) : site(scene, seed), survey(site.survey()) {
    std::vector<Frame> rendered(2 * survey.views.size());
    parallel_for(static_cast<int>(rendered.size()),
                 [&](int index) { rendered[index] = frame_from_samples(site.render(index / 2, index % 2), ""); });
    for (std::size_t i = 0; i < rendered.size(); ++i) frames[survey.views[i / 2].frames[i % 2].path] = rendered[i];
  }

  void list_at(View& view, double pan, double tilt) const {
    view.pan = pan;
    view.tilt = tilt;
    for (const int eye : {kLeft, kRight}) {
      view.cameras[eye].map_from_camera = survey.head->map_from_cameras(pan, tilt)[eye];
    }
  }

  Calibration calibrated(const CalibrationOptions& options = {}) const {
    return calibrate(
        survey,
        [&](const View& view) {
          return std::array{frames.at(view.frames[kLeft].path), frames.at(view.frames[kRight].path)};
        },
        options);
  }

  // Root mean squares: the stereo rotation, the baseline's direction and the pointing in milliradians, the centre in
  // millimetres.
  Eigen::Array4d errors(const Calibration& calibration) const {
    Eigen::Array4d sum = Eigen::Array4d::Zero();
    for (const auto& [name, view] : calibration.views) {
      const StereoCameras& truth = site.truth().views.at(name).cameras;
      const Pose left = truth[kLeft].map_from_camera.inverse() * view.cameras[kLeft].map_from_camera,
                 rig = view.cameras.left_from_right();
      sum += Eigen::Array4d(vector_from_rotation(truth.left_from_right().rotation.transpose() * rig.rotation).norm(),
                            angle_between(truth.left_from_right().translation, rig.translation),
                            vector_from_rotation(left.rotation).norm(), left.translation.norm())
                 .square();
    }
    return 1000 * (sum / static_cast<double>(calibration.views.size())).sqrt();
  }

  void expect_accurate(const Calibration& calibration) const {
    EXPECT_TRUE((errors(calibration) < Eigen::Array4d(0.09, 0.6, 0.3, 3)).all()) << errors(calibration).transpose();
  }

  // Level ground as the true cameras image it and the calibrated ones triangulate it: root mean squares of the height's
  // error in metres, and of that error over the standard deviation that the views state.
  std::pair<double, double> height_errors(const Calibration& calibration) const {
    Eigen::Array2d sum = Eigen::Array2d::Zero();
    int count = 0;
    for (const auto& [name, view] : calibration.views) {
      for (int place = 0; place < 400; ++place) {
        const int row = place / 20;
        const Vec3 ground = 0.5 * Vec3(place % 20 - 9.5, row - 9.5, 0);
        const auto point = measured(ground, site.truth().views.at(name).cameras, view.cameras);
        if (!point) continue;
        const Vec3 offset = *point - view.cameras[kLeft].map_from_camera.translation;
        const double range_sigma =
            view.uncertainty.parallax * offset.squaredNorm() / view.cameras.left_from_right().translation.norm();
        const double sigma = std::hypot(view.uncertainty.ray * offset.head<2>().norm(),
                                        range_sigma * offset.normalized().z(), view.uncertainty.height);
        sum += Eigen::Array2d(point->z(), point->z() / sigma).square();
        ++count;
      }
    }
    return {std::sqrt(sum[0] / count), std::sqrt(sum[1] / count)};
  }

  // Empty for a point that the true cameras do not both frame.
  static std::optional<Vec3> measured(const Vec3& point, const StereoCameras& truth, const StereoCameras& taken) {
    std::array<Ray, 2> rays;
    for (const int eye : {kLeft, kRight}) {
      const Vec3 in_camera = truth[eye].map_from_camera.inverse() * point;
      const auto pixel = truth[eye].lens.project(in_camera);
      if (in_camera.normalized().z() < 0.7 || !truth[eye].lens.contains(*pixel)) return {};
      const Pose& pose = taken[eye].map_from_camera;
      rays[eye] = {pose.translation, pose.rotation * taken[eye].lens.unproject(*pixel)->direction};
    }
    return triangulate(rays[kLeft], rays[kRight]);
  }

  void restate_lens(int eye, const std::function<void(Lens&)>& change) {
    for (View& view : survey.views) change(view.cameras[eye].lens);
  }
  const Lens& true_lens(int eye) const { return site.truth().views.begin()->second.cameras[eye].lens; }

  SimulatedSite site;
  Survey survey;
  std::map<std::string, Frame> frames;
};

// The frames that the limits above are meant for.
inline Scene at_full_size(Scene scene) {
  scene.size = {768, 576};
  return scene;
}

inline Scene with_true_lenses(Scene scene) {
  scene.lens_error = {0, 0, 0};
  return scene;
}

inline const CalibratedParameter& parameter_named(const Calibration& calibration, const std::string& name) {
  const auto found = std::find_if(calibration.parameters.begin(), calibration.parameters.end(),
                                  [&](const CalibratedParameter& parameter) { return parameter.name == name; });
  return calibration.parameters.at(found - calibration.parameters.begin());
}

}  // namespace shadowline
