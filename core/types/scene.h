#pragma once

#include <opencv2/core.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/types/objects.h"

// What the simulator makes a landing site from.
namespace shadowline {

struct LandscapeOptions {
  // Relief, craters and rocks reach this far each way; beyond lies a textured plain.
  double radius = 8;
  // The root mean square height of the rolling ground.
  double relief = 0.08;
  int craters = 3;
  // For each square metre. Sizes follow a power law from 3 cm up.
  double rock_density = 1.5;
  double largest_rock = 0.6;
  // The contrast of the soil's markings; 0 leaves only shading.
  double texture = 1;
  double sun_heading = radians(140);
  double sun_elevation = radians(35);
};

struct Sensor {
  double exposure = 1;
  // How much darker the frame's corners are than its centre.
  double vignetting = 0.2;
  // The standard deviation, in grey levels of 255.
  double noise = 1;
  // Rays for each pixel.
  int samples = 2;
};

// Views at one tilt.
struct Ring {
  double tilt = 0;
  int views = 1;
  // Between neighbours; zero spreads them all round.
  double pan_step = 0;

  double pan(int view) const { return view * (pan_step != 0 ? pan_step : 2 * kPi / views); }
};

// How far the stated lenses are from the true ones, as standard deviations.
struct LensError {
  // In pixels.
  double focal_length = 2;
  double principal_point = 3;
  // Of the first radial coefficient.
  double distortion = 0.004;
};

// A drive along an arc, with a panorama at each stop.
struct TraverseOptions {
  int stops = 6;
  // From one stop to the next, in metres and radians.
  double step = 3;
  double turn = radians(20);
  // The standard deviations of odometry over one step: as a share of its length, and of the heading.
  double slip = 0.05;
  double heading_sigma = radians(1.5);
  // Of the stated roll and pitch.
  double inclinometer_sigma = radians(0.1);
  // How far the sun's heading moves from one stop to the next.
  double sun_step = radians(10);
};

struct SceneObject {
  ObjectModel model;
  // Empty for a place that the seed picks.
  std::optional<Pose2> at;
};

// Factors on red, green and blue. They show only in a scene with objects, since any other is rendered in grey.
struct SceneColours {
  Vec3 soil{1, 0.78, 0.6};
  Vec3 light = Vec3::Ones();
};

struct Scene {
  std::string name = "simulated";
  LandscapeOptions landscape;
  cv::Size size{640, 480};
  double field_of_view = radians(56);
  double radial_distortion = -0.08;
  // The head, as `drawn_rig` and `drawn_head` take it.
  double baseline = 0.3;
  double toe_in = 0;
  double height = 1.6;
  Vec3 offset{0.04, 0, 0.08};
  Mat3 map_from_lander = Mat3::Identity();
  std::vector<Ring> rings = {{.tilt = radians(-22), .views = 8}, {.tilt = radians(-52), .views = 7}};
  // The most that landing turns each camera, the mount and the tilt axis, about each axis.
  double knock = radians(0.8);
  double encoder_sigma = radians(0.08);
  LensError lens_error;
  Sensor sensor;
  // Empty for a lander.
  std::optional<TraverseOptions> traverse;
  std::vector<SceneObject> objects;
  // Balls with the colours of the objects.
  int decoys = 0;
  SceneColours colours;
};

}  // namespace shadowline
