#pragma once

#include "robot/navigation/locate.h"
#include "robot/navigation/stereo_head.h"
#include "sim/rover_view.h"
#include "tests/support/terrain.h"

namespace shadowline {

// The lander paper's head: 0.5 m between the eyes, each turned in by 5.2°, with a field of 23° on 1024² pixels.
inline StereoHead paper_head() {
  const Lens lens{.size = {1024, 1024}, .fx = 2516, .fy = 2516, .cx = 511.5, .cy = 511.5};
  return {drawn_head(drawn_rig(0.5, radians(5.2)), 1.8, {0.04, 0, 0.09}, Mat3::Identity()),
          {lens, lens},
          radians(0.08),
          3e-5};
}

// The example rover on a plain, before the paper's head.
struct RoverScene {
  static constexpr Sensor kSensor{.noise = 1.5, .samples = 1};

  // Puts the rover about `range` from the cameras and aims at it, with the head's errors drawn too.
  void place(double range, Random& random) {
    const Pose2 stand{Pose2{Vec2::Zero(), random.uniform(-kPi, kPi)} * Vec2(std::sqrt(square(range) - square(1.6)), 0),
                      random.uniform(-kPi, kPi)};
    truth << stand.position, 0, random.normal(radians(4)), random.normal(radians(4)), stand.heading;
    const HeadAngles aim = head.aim(Vec3(truth.x(), truth.y(), 0.3));
    viewing = {head.cameras(aim), head.pointing_sigma, head.vergence_sigma};
    StereoCameras real =
        head.cameras({aim.pan + random.normal(head.pointing_sigma), aim.tilt + random.normal(head.pointing_sigma)});
    real[kRight].map_from_camera.rotation *= rotation_y(random.normal(head.vergence_sigma));
    for (const int eye : {kLeft, kRight}) poses[eye] = real[eye].map_from_camera;
    look(true);
  }

  void look(bool with_rover) {
    const RoverSight sight{rover, Fix{truth}.map_from_rover()};
    for (const int eye : {kLeft, kRight}) cameras[eye].look(plain, poses[eye], with_rover ? &sight : nullptr);
  }

  void shine(int eye, const Vec3& on_rover, cv::Mat1f& light, double brightness = 1) const {
    cameras[eye].add_marker(plain, Fix{truth}.map_from_rover() * on_rover, {0, 0, 1024, 1024}, light, brightness);
  }

  // `disturb` may change the light of each frame, given its eye and the marker that is lit in it, counted from 1.
  MarkerFrames frames(Random& random, const std::function<void(int, int, cv::Mat1f&)>& disturb = {}) const {
    MarkerFrames result;
    for (const int eye : {kLeft, kRight}) {
      const cv::Mat1f dark = cameras[eye].light({0, 0, 1024, 1024}, 1);
      for (int lit = 0; lit <= 4; ++lit) {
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

  StereoHead head = paper_head();
  Rover rover = example_rover();
  Landscape plain{{.radius = 1, .relief = 0, .craters = 0, .rock_density = 0}, 1};
  std::vector<RoverCamera> cameras = {{head.lenses[kLeft], 4, kSensor}, {head.lenses[kRight], 4, kSensor}};
  std::array<Pose, 2> poses;
  Viewing viewing;
  Vec6 truth = Vec6::Zero();
};

}  // namespace shadowline
