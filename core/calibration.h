#pragma once

#include "core/survey.h"

namespace shadowline {

struct CalibratedView {
  StereoCameras cameras;
  // Standard deviations in radians: of where the pair points, and of the angle between its eyes, which scales range.
  double pointing_sigma = 0;
  double vergence_sigma = 0;
  int stereo_matches = 0;
  int neighbour_matches = 0;
  // Median distance from the epipolar line in pixels, with the stated and with the calibrated cameras.
  double epipolar_before = 0, epipolar_after = 0;
  // Encoder errors, for a head.
  double pan_error = 0, tilt_error = 0;
  // False if no neighbouring view ties the pointing down, so that it is the stated one.
  bool pointing_determined = false;
  // The left camera as the input stated it, which tells this view from a later one of the same name.
  std::optional<Pose> listed_pose;
};

// How far one quantity moved from the drawing or the labels.
struct CalibratedParameter {
  enum class Unit { kAngle, kLength, kRatio };
  std::string name;
  Unit unit = Unit::kAngle;
  double change = 0;
  double sigma = 0;
  // False if the images say too little, so that it stayed at its prior.
  bool determined = false;
};

struct Calibration {
  // "terrain", "stated" or "file".
  std::string source = "stated";
  std::map<std::string, CalibratedView> views;
  // Views that must not be used, with the reason.
  std::map<std::string, std::string> rejected;
  std::optional<Head> head;
  std::vector<CalibratedParameter> parameters;
  // Medians in pixels, with the stated and with the calibrated cameras.
  double epipolar_before = 0, epipolar_after = 0;
  double reprojection_before = 0, reprojection_after = 0;
  std::vector<std::string> warnings;
};

}  // namespace shadowline
