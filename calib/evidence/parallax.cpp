#include "calib/evidence/parallax.h"

namespace shadowline {

double row_misfit(std::vector<Track> tracks, const std::vector<StereoCameras>& cameras) {
  update_bearings(tracks, cameras);
  return median_of_all(epipolar_distances(tracks, cameras));
}

double stated_parallax_sigma(double misfit, const Lens& lens) {
  // A normal error's standard deviation is 1.5 times its median size. The rest allows for judging by one rig.
  constexpr double kSigmaPerMisfit = 2;
  return std::max(kSigmaPerMisfit * misfit / lens.focal_length(), kBestParallaxSigma);
}

double stated_parallax_sigma(const Bundle& bundle) {
  const double misfit = row_misfit(bundle.tracks, stated_cameras(bundle.survey));
  return stated_parallax_sigma(misfit, bundle.survey.views[0].cameras[kRight].lens);
}

}  // namespace shadowline
