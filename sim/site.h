#pragma once

#include "core/calibration.h"
#include "sim/render.h"

namespace shadowline {

struct Ring {
  double tilt = 0;
  int views = 1;
  // Between neighbours; zero spreads them all round.
  double pan_step = 0;
};

// How far the stated lenses are from the true ones, as standard deviations.
struct LensError {
  // In pixels.
  double focal_length = 2;
  double principal_point = 3;
  // Of the first radial coefficient.
  double distortion = 0.004;
};

struct Scene {
  std::string name = "simulated";
  LandscapeOptions landscape;
  cv::Size size{640, 480};
  double field_of_view = radians(56);
  double radial_distortion = -0.08;
  double baseline = 0.3, toe_in = 0, height = 1.6;
  Vec3 offset{0.04, 0, 0.08};
  Mat3 map_from_lander = Mat3::Identity();
  std::vector<Ring> rings = {{radians(-22), 8}, {radians(-52), 7}};
  // The most that landing turns each camera, the mount and the tilt axis, about each axis.
  double knock = radians(0.8);
  double encoder_sigma = radians(0.08);
  LensError lens_error;
  Sensor sensor;
};

// A landing site, with the head and its lenses as stated and as they really are.
class SimulatedSite {
 public:
  SimulatedSite(const Scene& scene, std::uint64_t seed);

  // What the operator knows. Frames are named images/VIEW_EYE.png.
  const Survey& survey() const { return survey_; }
  const Calibration& truth() const { return truth_; }
  const Landscape& landscape() const { return landscape_; }

  cv::Mat1b render(int view, int eye) const;
  cv::Mat1f true_heights(const Grid& grid) const;
  // 0 out of view, 1 occluded, 2 seen by both eyes of some pair.
  cv::Mat1b true_visibility(const Grid& grid) const;

 private:
  Sensor sensor_;
  std::uint64_t seed_;
  Landscape landscape_;
  Survey survey_;
  Calibration truth_;
  std::vector<Renderer> renderers_;
};

}  // namespace shadowline
