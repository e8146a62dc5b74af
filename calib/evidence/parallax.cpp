#include "calib/evidence/parallax.h"

#include "core/statistics.h"

namespace shadowline {

double row_misfit(std::vector<Track> tracks, const std::vector<StereoCameras>& cameras) {
  update_bearings(tracks, cameras);
  std::vector<double> all;
  for (const std::vector<double>& some : epipolar_distances(tracks, cameras)) {
    all.insert(all.end(), some.begin(), some.end());
  }
  return median(all);
}

double stated_parallax_sigma(double misfit, const Lens& lens) {
  // A normal error's standard deviation is 1.5 times its median size. The rest allows for judging by one rig.
  constexpr double kSigmaPerMisfit = 2;
  return std::max(kSigmaPerMisfit * misfit / lens.focal_length(), kBestParallaxSigma);
}

double stated_parallax_sigma(const Bundle& bundle) {
  return stated_parallax_sigma(row_misfit(bundle.tracks, stated_cameras(bundle.survey)),
                               bundle.survey.views[0].cameras[kRight].lens);
}

}  // namespace shadowline
