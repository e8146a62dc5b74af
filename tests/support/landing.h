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

// Root mean squares over a calibration's views, against the truth.
struct CameraErrors {
  // In milliradians.
  double stereo_rotation = 0;
  double baseline_direction = 0;
  double pointing = 0;
  // Of the left camera, in millimetres.
  double centre = 0;
};

// Root mean squares of the height's error: as it is, and over the standard deviation that the views state.
struct HeightErrors {
  double metres = 0;
  double sigmas = 0;
};

// A simulated head with its frames, which a test may misfile.
struct Landing {
  Landing(const Scene& scene, std::uint64_t seed) : site(scene, seed), survey(site.survey()) {
    std::vector<std::array<Frame, 2>> rendered(survey.views.size());
    parallel_for(static_cast<int>(rendered.size()), [&](int view) {
      for (const int eye : {kLeft, kRight}) rendered[view][eye] = frame_from_samples(site.render(view, eye), "");
    });
    for (std::size_t view = 0; view < rendered.size(); ++view) {
      for (const int eye : {kLeft, kRight}) frames[survey.views[view].frames[eye].path] = rendered[view][eye];
    }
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

  CameraErrors errors(const Calibration& calibration) const {
    CameraErrors squares;
    for (const auto& [name, view] : calibration.views) {
      const StereoCameras& truth = site.truth().views.at(name).cameras;
      const Pose left_error = truth[kLeft].map_from_camera.inverse() * view.cameras[kLeft].map_from_camera;
      const Pose true_rig = truth.left_from_right();
      const Pose rig = view.cameras.left_from_right();
      squares.stereo_rotation += vector_from_rotation(true_rig.rotation.transpose() * rig.rotation).squaredNorm();
      squares.baseline_direction += square(angle_between(true_rig.translation, rig.translation));
      squares.pointing += vector_from_rotation(left_error.rotation).squaredNorm();
      squares.centre += left_error.translation.squaredNorm();
    }
    const auto in_thousandths = [&](double sum) {
      return 1000 * std::sqrt(sum / static_cast<double>(calibration.views.size()));
    };
    return {.stereo_rotation = in_thousandths(squares.stereo_rotation),
            .baseline_direction = in_thousandths(squares.baseline_direction),
            .pointing = in_thousandths(squares.pointing),
            .centre = in_thousandths(squares.centre)};
  }

  void expect_accurate(const Calibration& calibration) const {
    const CameraErrors found = errors(calibration);
    EXPECT_LT(found.stereo_rotation, 0.09);
    EXPECT_LT(found.baseline_direction, 0.6);
    EXPECT_LT(found.pointing, 0.3);
    EXPECT_LT(found.centre, 3);
  }

  // Of level ground around the lander, as the true cameras image it and the calibrated ones triangulate it.
  HeightErrors height_errors(const Calibration& calibration) const {
    HeightErrors squares;
    int count = 0;
    for (const auto& [name, view] : calibration.views) {
      for (const Vec3& ground : level_ground()) {
        const auto point = measured(ground, site.truth().views.at(name).cameras, view.cameras);
        if (!point) continue;
        squares.metres += square(point->z());
        squares.sigmas += square(point->z() / height_sigma(view, *point));
        ++count;
      }
    }
    return {.metres = std::sqrt(squares.metres / count), .sigmas = std::sqrt(squares.sigmas / count)};
  }

  // A lattice 10 m across.
  static std::vector<Vec3> level_ground() {
    constexpr int kPointsEachWay = 20;
    constexpr double kSpacing = 0.5;
    constexpr double kMiddle = (kPointsEachWay - 1) / 2.0;
    std::vector<Vec3> points;
    for (int row = 0; row < kPointsEachWay; ++row) {
      for (int column = 0; column < kPointsEachWay; ++column) {
        points.emplace_back(kSpacing * (column - kMiddle), kSpacing * (row - kMiddle), 0);
      }
    }
    return points;
  }

  static double height_sigma(const CalibratedView& view, const Vec3& point) {
    const Vec3 offset = point - view.cameras[kLeft].map_from_camera.translation;
    const double baseline = view.cameras.left_from_right().translation.norm();
    const double range_sigma = view.uncertainty.parallax * offset.squaredNorm() / baseline;
    return std::hypot(view.uncertainty.ray * offset.head<2>().norm(), range_sigma * offset.normalized().z(),
                      view.uncertainty.height);
  }

  // Empty for a point that the true cameras do not both frame.
  static std::optional<Vec3> measured(const Vec3& point, const StereoCameras& truth, const StereoCameras& taken) {
    // Beyond 45° off the axis, distortion could fold a point back into the frame.
    constexpr double kLeastAxisCosine = 0.7;
    std::array<Ray, 2> rays;
    for (const int eye : {kLeft, kRight}) {
      const Vec3 in_camera = truth[eye].map_from_camera.inverse() * point;
      const auto pixel = truth[eye].lens.project(in_camera);
      if (in_camera.normalized().z() < kLeastAxisCosine || !truth[eye].lens.contains(*pixel)) return {};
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

inline void scale_focal_length(Lens& lens, double factor) {
  lens.fx *= factor;
  lens.fy *= factor;
}

// In metres: somewhere for the vehicle to stand that is far from the map's origin.
inline const Vec3 kFarPlace(100, -50, 3);

inline Survey moved_survey(Survey survey, const Vec3& shift) {
  survey.map_from_vehicle.translation += shift;
  if (survey.head) survey.head->map_from_lander.translation += shift;
  for (View& view : survey.views) {
    for (Camera& camera : view.cameras) camera.map_from_camera.translation += shift;
  }
  return survey;
}

// That `there` is `here` moved by `shift`, within `tolerance` metres and radians.
inline void expect_moved(const Calibration& here, const Calibration& there, const Vec3& shift, double tolerance) {
  const auto expect_pose_moved = [&](const Pose& before, const Pose& after) {
    EXPECT_LT((after.translation - before.translation - shift).norm(), tolerance);
    EXPECT_LT((after.rotation - before.rotation).norm(), tolerance);
  };
  EXPECT_EQ(there.warnings, here.warnings);
  ASSERT_EQ(there.views.size(), here.views.size());
  for (const auto& [name, view] : here.views) {
    const CalibratedView& moved = there.views.at(name);
    for (const int eye : {kLeft, kRight}) {
      const Lens& lens = view.cameras[eye].lens;
      expect_pose_moved(view.cameras[eye].map_from_camera, moved.cameras[eye].map_from_camera);
      EXPECT_LT(largest_difference(lens, moved.cameras[eye].lens), tolerance * lens.focal_length());
    }
    EXPECT_NEAR(moved.uncertainty.ray, view.uncertainty.ray, tolerance);
    EXPECT_NEAR(moved.uncertainty.parallax, view.uncertainty.parallax, tolerance);
    EXPECT_NEAR(moved.uncertainty.height, view.uncertainty.height, tolerance);
  }
  ASSERT_EQ(there.head.has_value(), here.head.has_value());
  if (here.head) {
    expect_pose_moved(here.head->map_from_cameras(0, 0)[kRight], there.head->map_from_cameras(0, 0)[kRight]);
  }
}

inline const CalibratedParameter& parameter_named(const Calibration& calibration, const std::string& name) {
  const auto found = std::find_if(calibration.parameters.begin(), calibration.parameters.end(),
                                  [&](const CalibratedParameter& parameter) { return parameter.name == name; });
  return calibration.parameters.at(found - calibration.parameters.begin());
}

}  // namespace shadowline
