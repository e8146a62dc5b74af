#pragma once

#include "core/grid.h"
#include "core/statistics.h"
#include "core/types/scene.h"

// The shape of a simulated landscape. The simulator puts its lander at the origin.
namespace shadowline {

// Independent values with a mean of 0 and a variance of 1.
cv::Mat1f white_noise(cv::Size size, Random& random);

// Octaves of noise from a period of `longest` cells down to one, each `falloff` times as strong as the one before.
cv::Mat1f fractal_noise(cv::Size size, int longest, double falloff, Random& random);

// The cells of a landscape with these options. They reach beyond its radius, to where it has faded into a plain.
Grid relief_grid(const LandscapeOptions& options);

// Heights on that grid: rolling ground with craters and rocks, at 0 under the lander and at the border.
cv::Mat1f random_relief(const LandscapeOptions& options, Random& random);

}  // namespace shadowline
