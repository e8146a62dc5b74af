#include "calib/model/lens_model.h"

namespace shadowline {
namespace {

using Group = Parameter::Group;
using Unit = CalibratedParameter::Unit;

// Standard deviations of what launch and cooling do to a lens that was calibrated on the ground.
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

struct Prior {
  double sigma = 0;
  bool fixed = false;
};

Prior prior_from(const std::optional<double>& stated, double usual) {
  const bool fixed = stated == 0.0;
  return {stated && !fixed ? *stated : usual, fixed};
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
  if (lens.model == LensModel::kCahv && !change.segment<2>(kRadial).isZero(0)) lens.model = LensModel::kCahvor;
  // JPL's series starts with a constant term.
  const int first_radial = lens.model == LensModel::kPinhole || lens.model == LensModel::kFisheye ? 0 : 1;
  lens.distortion[first_radial] += change[kRadial];
  lens.distortion[first_radial + 1] += change[kRadial2];
  if (lens.model == LensModel::kPinhole) {
    lens.distortion[2] += change[kTangential1];
    lens.distortion[3] += change[kTangential2];
  }
  return lens;
}

std::array<Parameter, kLensParts> lens_parameters(const Lens& lens, int eye, const LensTolerance& tolerance,
                                                  bool loose) {
  const double usual_focal = (loose ? kLooseFocalShare : kFocalShare) * lens.focal_length();
  const double usual_principal =
      std::max(kPrincipalPixels, kPrincipalShare * std::max(lens.size.width, lens.size.height));
  // In a very wide lens the same coefficient moves the corners much further.
  const double usual_radial = (loose ? kLooseRadialSigma : kRadialSigma) / squared_reach(lens);
  const Prior focal = prior_from(tolerance.focal_length, usual_focal);
  const Prior principal = prior_from(tolerance.principal_point, usual_principal);
  const Prior radial = prior_from(tolerance.distortion, usual_radial);
  const double tangential_per_radial = lens.model == LensModel::kPinhole ? kTangentialPerRadial : 0;
  const auto part = [&](const char* name, Group group, Unit unit, const Prior& prior, double factor) {
    return Parameter{std::string(kEyeNames[eye]) + "_" + name, group, unit, factor * prior.sigma, prior.fixed};
  };
  return {part("focal_length", Group::kLens, Unit::kRatio, focal, 1 / lens.focal_length()),
          part("aspect", Group::kLensDetail, Unit::kRatio, focal, kAspectPerFocal / lens.focal_length()),
          part("principal_x", Group::kLens, Unit::kPixels, principal, 1),
          part("principal_y", Group::kLens, Unit::kPixels, principal, 1),
          part("radial", Group::kLens, Unit::kRatio, radial, 1),
          part("radial_2", Group::kLensDetail, Unit::kRatio, radial, kRadial2PerRadial / squared_reach(lens)),
          part("tangential_1", Group::kLensDetail, Unit::kRatio, radial, tangential_per_radial),
          part("tangential_2", Group::kLensDetail, Unit::kRatio, radial, tangential_per_radial)};
}

}  // namespace shadowline
