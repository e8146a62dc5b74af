#pragma once

#include <array>
#include <vector>

#include "robot/navigation/pose_fit.h"

// The first half of locating by markers: what in the frames might be a marker, and where in the map that would be.
namespace shadowline {

// For each eye and each marker, the blobs in the frame where that marker was lit, strongest first.
using MarkerBlobs = std::array<std::vector<std::vector<Blob>>, 2>;

// A marker whose frame was not taken has no blobs.
MarkerBlobs find_marker_blobs(const MarkerFrames& frames);

// Where a marker would be, if these two blobs are it.
struct MarkerCandidate {
  int marker = 0;
  Vec3 place = Vec3::Zero();
  // In metres, mostly along the line of sight.
  double sigma = 0;
  std::array<Blob, 2> blobs;

  double strength() const { return std::min(blobs[kLeft].strength, blobs[kRight].strength); }
};

// The pairs of a left and a right blob whose rays meet near the ground, strongest first.
std::vector<MarkerCandidate> triangulate_blobs(const MarkerBlobs& blobs, const Rover& rover, const Viewing& viewing);

// What the calibration may add to a blob's own error, in pixels.
double calibration_slack(const Viewing& viewing);

// Whether a place is within `height` above or below the ground. True wherever the ground is not known.
bool near_ground(const Viewing& viewing, const Vec3& place, double height);

}  // namespace shadowline
