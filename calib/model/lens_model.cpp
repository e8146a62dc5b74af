#include "calib/model/lens_model.h"

namespace shadowline {
namespace {

// Standard deviations of what launch and cooling do to a lens that was calibrated on the ground. They are judgements:
// `scale_lens_priors` rescales them wherever the images can tell.
constexpr double kFocalShare = 0.004;
constexpr double kPrincipalPixels = 3;
constexpr double kRadialSigma = 0.005;
// The principal point of a large detector moves by this share of its longer side, if that is more.
constexpr double kPrincipalShare = 0.003;
// A data sheet's focal length is good to 2%, and it hardly gives the distortion.
constexpr double kLooseFocalShare = 0.02;
constexpr double kLooseRadialSigma = 0.05;
// The finer parts' tolerances follow the main ones': the pixels' shape is the detector's and barely changes, and the
// higher terms of a distortion are the smaller.
constexpr double kAspectPerFocal = 0.025;
constexpr double kRadial2PerRadial = 0.5;
constexpr double kTangentialPerRadial = 0.04;

// The squared radius of the frame's corner, in the measure that the radial coefficients multiply, but at least 1.
double squared_reach(const Lens& lens) {
  const Vec2 principal_point(lens.cx, lens.cy);
  const Vec2 corner = principal_point.cwiseAbs().cwiseMax((2 * lens.centre() - principal_point).cwiseAbs());
  return std::max(corner.squaredNorm() / square(lens.focal_length()), 1.0);
}

struct LensPrior {
  double sigma = 0;
  bool fixed = false;

  LensPrior times(double factor) const { return {.sigma = factor * sigma, .fixed = fixed}; }
};

// A tolerance of zero fixes the part. It keeps the usual sigma, under which it is checked against the images.
LensPrior prior_from(const std::optional<double>& tolerance, double usual_sigma) {
  if (tolerance == 0.0) return {.sigma = usual_sigma, .fixed = true};
  return {.sigma = tolerance.value_or(usual_sigma)};
}

}  // namespace

Lens changed_lens(Lens lens, const LensChange& change) {
  const double scale = 1 + change[kFocalLength];
  const double vertical_scale = scale * (1 + change[kAspect]);
  lens.fx *= scale;
  lens.fy *= vertical_scale;
  lens.shear *= vertical_scale;
  lens.cx += change[kPrincipalX];
  lens.cy += change[kPrincipalY];
  // CAHV with distortion is CAHVOR.
  if (lens.model == LensModel::kCahv && !change.segment<2>(kRadial).isZero(0)) lens.model = LensModel::kCahvor;
  // JPL's series starts with a constant term.
  const int first_radial = lens.model == LensModel::kPinhole || lens.model == LensModel::kFisheye ? 0 : 1;
  lens.distortion[first_radial] += change[kRadial];
  lens.distortion[first_radial + 1] += change[kRadial2];
  if (lens.model == LensModel::kPinhole) {
    // OpenCV's p1 and p2.
    lens.distortion[2] += change[kTangential1];
    lens.distortion[3] += change[kTangential2];
  }
  return lens;
}

std::array<std::optional<Parameter>, kLensParts> lens_parameters(const Lens& lens, int eye,
                                                                 const LensTolerance& tolerance, bool loose) {
  const double usual_focal = (loose ? kLooseFocalShare : kFocalShare) * lens.focal_length();
  const double usual_principal =
      std::max(kPrincipalPixels, kPrincipalShare * std::max(lens.size.width, lens.size.height));
  // In a very wide lens the same coefficient moves the corners much further.
  const double usual_radial = (loose ? kLooseRadialSigma : kRadialSigma) / squared_reach(lens);
  const LensPrior focal = prior_from(tolerance.focal_length, usual_focal);
  const LensPrior principal = prior_from(tolerance.principal_point, usual_principal);
  const LensPrior radial = prior_from(tolerance.distortion, usual_radial);

  using Group = Parameter::Group;
  using Unit = CalibratedParameter::Unit;
  const auto part = [&](const char* name, Group group, Unit unit, const LensPrior& prior) {
    return Parameter{.name = std::string(kEyeNames[eye]) + "_" + name,
                     .group = group,
                     .unit = unit,
                     .prior_sigma = prior.sigma,
                     .fixed = prior.fixed};
  };
  std::array<std::optional<Parameter>, kLensParts> parts;
  parts[kFocalLength] = part("focal_length", Group::kLens, Unit::kRatio, focal.times(1 / lens.focal_length()));
  parts[kAspect] = part("aspect", Group::kLensDetail, Unit::kRatio, focal.times(kAspectPerFocal / lens.focal_length()));
  parts[kPrincipalX] = part("principal_x", Group::kLens, Unit::kPixels, principal);
  parts[kPrincipalY] = part("principal_y", Group::kLens, Unit::kPixels, principal);
  parts[kRadial] = part("radial", Group::kLens, Unit::kRatio, radial);
  parts[kRadial2] =
      part("radial_2", Group::kLensDetail, Unit::kRatio, radial.times(kRadial2PerRadial / squared_reach(lens)));
  if (lens.model == LensModel::kPinhole) {
    parts[kTangential1] = part("tangential_1", Group::kLensDetail, Unit::kRatio, radial.times(kTangentialPerRadial));
    parts[kTangential2] = part("tangential_2", Group::kLensDetail, Unit::kRatio, radial.times(kTangentialPerRadial));
  }
  return parts;
}

}  // namespace shadowline
