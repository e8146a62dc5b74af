#pragma once

#include "calib/model/parameter.h"
#include "core/types/survey.h"

// What calibration may change in a lens, for every lens model.
namespace shadowline {

enum LensPart {
  // Both are shares: of the focal length, and of the vertical one alone.
  kFocalLength,
  kAspect,
  // In pixels.
  kPrincipalX,
  kPrincipalY,
  // The first two radial coefficients, and OpenCV's two tangential ones.
  kRadial,
  kRadial2,
  kTangential1,
  kTangential2,
  kLensParts
};

using LensChange = Eigen::Matrix<double, kLensParts, 1>;

Lens changed_lens(Lens lens, const LensChange& change);

// The parts of one eye's lens, in the order of `LensPart`. One that its model lacks is empty.
// `loose` widens the default priors to what a data sheet gives.
std::array<std::optional<Parameter>, kLensParts> lens_parameters(const Lens& lens, int eye,
                                                                 const LensTolerance& tolerance, bool loose);

}  // namespace shadowline
