#pragma once

#include "calib/adjustment/bundle.h"

// What the rows of a pair say of its parallax. The rows are its epipolar lines, on which matches must lie at any range.
// The parallax is the angle between the eyes' lines of sight to a point, which gives its range and has no such check.
namespace shadowline {

// The median distance of the tracks from their epipolar lines under these cameras, in pixels.
double row_misfit(std::vector<Track> tracks, const std::vector<StereoCameras>& cameras);

// The standard deviation of a stated parallax, in radians, given the stated cameras' row misfit. Whatever moves the
// columns of one eye against the other, a knock or a lens, moves the rows about as much, and those are easy to see.
double stated_parallax_sigma(double misfit, const Lens& lens);
// The same for all the views of a head together.
double stated_parallax_sigma(const Bundle& bundle);

}  // namespace shadowline
