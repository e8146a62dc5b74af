#pragma once

#include <functional>

#include "robot/navigation/locate.h"
#include "robot/navigation/stereo_head.h"
#include "sim/rover_view.h"
#include "tests/support/terrain.h"

namespace shadowline {

// The lander paper's head: 0.5 m between the eyes, each turned in by 5.2°, with a field of 23° on 1024² pixels.
inline StereoHead paper_head() {
  const Lens lens{.size = {1024, 1024}, .fx = 2516, .fy = 2516, .cx = 511.5, .cy = 511.5};
  const Pose rig = drawn_rig(/*baseline=*/0.5, /*toe_in=*/radians(5.2));
  return {.head = drawn_head(rig, /*height=*/1.8, /*offset=*/{0.04, 0, 0.09}, Pose()),
          .lenses = {lens, lens},
          .pointing_sigma = radians(0.08),
          .vergence_sigma = 3e-5};
}

// The example rover on a plain, before the paper's head.
struct RoverScene {
  // May change the light of a frame, given its eye and the marker that is lit in it, counted from 1.
  using Disturbance = std::function<void(int eye, int lit, cv::Mat1f& light)>;

  static constexpr Sensor kSensor{.noise = 1.5, .samples = 1};
  static constexpr int kCoarseness = 4;
  // In metres: the markers over the ground, and about how far the cameras are above them.
  static constexpr double kMarkerHeight = 0.3;
  static constexpr double kCamerasOverMarkers = 1.6;
  static constexpr double kTiltSigma = radians(4);

  // Puts the rover about `range` from the cameras and aims at it, with the head's errors drawn too.
  void place(double range, Random& random) {
    const double bearing = random.uniform(-kPi, kPi);
    const double heading = random.uniform(-kPi, kPi);
    const double roll = random.normal(kTiltSigma);
    const double pitch = random.normal(kTiltSigma);
    const Vec2 position = Eigen::Rotation2Dd(bearing) * Vec2(std::sqrt(square(range) - square(kCamerasOverMarkers)), 0);
    truth << position, 0, roll, pitch, heading;

    HeadAngles angles = head.aim(Vec3(position.x(), position.y(), kMarkerHeight));
    viewing = {
        .cameras = head.cameras(angles), .pointing_sigma = head.pointing_sigma, .vergence_sigma = head.vergence_sigma};
    angles.pan += random.normal(head.pointing_sigma);
    angles.tilt += random.normal(head.pointing_sigma);
    StereoCameras real = head.cameras(angles);
    real[kRight].map_from_camera.rotation *= rotation_y(random.normal(head.vergence_sigma));
    for (const int eye : {kLeft, kRight}) poses[eye] = real[eye].map_from_camera;
    look(/*with_rover=*/true);
  }

  void look(bool with_rover) {
    const RoverSight sight{rover, map_from_rover()};
    for (const int eye : {kLeft, kRight}) cameras[eye].look(plain, poses[eye], with_rover ? &sight : nullptr);
  }

  // Adds a marker at a place on the rover to one eye's light.
  void shine(int eye, const Vec3& on_rover, cv::Mat1f& light, double brightness = 1) const {
    cameras[eye].add_marker(plain, map_from_rover() * on_rover, whole_frame(), light, brightness);
  }

  MarkerFrames frames(Random& random, const Disturbance& disturb = {}) const {
    MarkerFrames result;
    for (const int eye : {kLeft, kRight}) {
      const cv::Mat1f dark = cameras[eye].light(whole_frame(), /*binning=*/1);
      for (int lit = 0; lit <= std::ssize(rover.markers); ++lit) {
        cv::Mat1f light = dark.clone();
        if (lit > 0) shine(eye, rover.markers[lit - 1], light);
        if (disturb) disturb(eye, lit, light);
        result[eye].push_back(read_out(light, kSensor.noise, random.next()));
      }
    }
    return result;
  }

  Vec6 error_of(const Fix& fix) const {
    Vec6 error = fix.pose - truth;
    error[5] = wrap_angle(error[5]);
    return error;
  }

  Pose map_from_rover() const { return Fix{.pose = truth}.map_from_rover(); }
  cv::Rect whole_frame() const { return {cv::Point(), head.lenses[kLeft].size}; }

  StereoHead head = paper_head();
  Rover rover = example_rover();
  Landscape plain{{.radius = 1, .relief = 0, .craters = 0, .rock_density = 0}, /*seed=*/1};
  std::vector<RoverCamera> cameras = {{head.lenses[kLeft], kCoarseness, kSensor},
                                      {head.lenses[kRight], kCoarseness, kSensor}};
  // Where the cameras really are, and where they are believed to be.
  std::array<Pose, 2> poses;
  Viewing viewing;
  // As in `Fix::pose`.
  Vec6 truth = Vec6::Zero();
};

}  // namespace shadowline
