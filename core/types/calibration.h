#pragma once

#include "core/types/survey.h"

namespace shadowline {

// What a view's calibration leaves uncertain in the points that it measures, as standard deviations over its frame.
// Lens and pose errors partly cancel in these, so they can be far smaller than those of the pose alone.
struct ViewUncertainty {
  // In radians: of a line of sight's tip away from the vertical, and of the angle between the two eyes' lines of sight
  // to one point, which scales its range.
  double ray = 0;
  double parallax = 0;
  // In metres, of the cameras' height.
  double height = 0;
};

struct CalibratedView {
  StereoCameras cameras;
  // Standard deviations in radians: of where the left camera's axis points, and of the angle between the two axes.
  double pointing_sigma = 0;
  double vergence_sigma = 0;
  int stereo_matches = 0;
  int neighbour_matches = 0;
  // Median distance from the epipolar line in pixels, with the stated and with the calibrated cameras.
  double epipolar_before = 0;
  double epipolar_after = 0;
  // Encoder errors, for a head.
  double pan_error = 0;
  double tilt_error = 0;
  // False if no neighbouring view ties the pointing down, so that it is the stated one.
  bool pointing_determined = false;
  // The left camera as the input stated it, which tells this view from a later one of the same name.
  std::optional<Pose> listed_pose;
  // Its pan and tilt as the input stated them, for a traverse. If they are unchanged, another `listed_pose` means that
  // the stop has moved, and not that the head has turned.
  std::optional<Vec2> listed_angles;
  ViewUncertainty uncertainty;
  // The standard deviation, in radians, of its turn about the vertical.
  double heading_sigma = 0;
};

// How far one quantity moved from the drawing or the labels.
struct CalibratedParameter {
  enum class Unit { kAngle, kLength, kRatio, kPixels };
  std::string name;
  Unit unit = Unit::kAngle;
  double change = 0;
  double sigma = 0;
  // False if the images say too little, so that it stayed at its prior.
  bool determined = false;
};

// The mean residual in each cell of a grid over one eye's frame.
struct ResidualField {
  struct Cell {
    // In pixels, from where the point was seen to where the calibration puts it.
    Vec2 mean = Vec2::Zero();
    int sightings = 0;
  };
  cv::Size grid;
  // Row by row.
  std::vector<Cell> cells;
};

// Whether the camera model explains the matches.
struct ModelFit {
  std::array<ResidualField, 2> fields;
  // The root mean square, in pixels, of the part of the fields that noise does not explain.
  double pattern = 0;
  // The residuals' size over the matches' own noise.
  double noise_ratio = 0;
  // How many times larger the parameters' errors are than independent matches would make them.
  double sigma_inflation = 1;
  // False if the pattern or the ratio is too large for a camera that the model describes.
  bool fits = true;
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
  double epipolar_before = 0;
  double epipolar_after = 0;
  double reprojection_before = 0;
  double reprojection_after = 0;
  std::vector<std::string> warnings;
  // Only for a calibration from the terrain.
  std::optional<ModelFit> fit;
};

}  // namespace shadowline
