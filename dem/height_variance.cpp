#include "dem/height_variance.h"

#include <opencv2/imgproc.hpp>

#include "core/known_values.h"
#include "core/parallel.h"

namespace shadowline {
namespace {

// In cells: the sigma of the Gaussian that says which cells are around one. A matching window covers about as much.
constexpr double kAroundSigma = 2;

cv::Mat1f mean_around(const cv::Mat& values) {
  // The kernel reaches this many sigmas each way.
  constexpr double kReach = 2.5;
  const int side = 2 * cvCeil(kReach * kAroundSigma) + 1;
  cv::Mat1f mean;
  cv::GaussianBlur(values, mean, {side, side}, kAroundSigma);
  return mean;
}

cv::Mat1f share_around(const cv::Mat1b& mask) {
  cv::Mat1f ones;
  mask.convertTo(ones, CV_32F, 1.0 / 255);
  return mean_around(ones);
}

// The mean over the measured cells around. `values` is NaN in all other cells, and so is the result.
cv::Mat1f measured_mean_around(const cv::Mat1f& values, const Dem& dem) {
  cv::Mat1f known = values.clone();
  cv::patchNaNs(known);
  cv::Mat1f mean = mean_around(known) / share_around(dem.state == kCellMeasured);
  mean.setTo(kNan, ~known_mask(values));
  return mean;
}

}  // namespace

void give_up_doubtful_edges(const cv::Mat1b& well_matched, Dem& dem, cv::Mat1f& matching_variance) {
  // A cell's doubt is its variance times the hidden share of the cells around. It goes if that is over this share of
  // the median variance. With less, more of what was seen goes too.
  constexpr double kDoubtInMedians = 0.4;
  // In cells. A height that is this good is kept however good the others are. Both were chosen on rendered sites.
  constexpr double kHarmlessError = 0.21;
  cv::Mat1f variance;
  cv::Mat1f hidden_share;
  parallel_invoke({[&] { variance = measured_mean_around(matching_variance, dem); },
                   [&] { hidden_share = share_around(dem.state == kCellOccluded); }});
  const cv::Mat1f doubt = variance.mul(hidden_share);
  const double most_doubt =
      std::max(kDoubtInMedians * median_of_known(variance), square(kHarmlessError * dem.grid.finest()));
  const cv::Mat1b doubtful = (doubt > most_doubt) & ~well_matched;
  dem.height.copyTo(dem.ceiling, doubtful);
  dem.height.setTo(kNan, doubtful);
  dem.state.setTo(kCellOccluded, doubtful);
  dem.ortho.setTo(0, doubtful);
  matching_variance.setTo(kNan, doubtful);
}

cv::Mat1f local_height_variance(const Dem& dem, const cv::Mat1f& matching_variance) {
  cv::Mat1f variance;
  cv::Mat1f filled;
  parallel_invoke(
      {[&] { variance = measured_mean_around(matching_variance, dem); }, [&] { filled = fill_smoothly(dem.height); }});

  cv::Mat1f clearance = dem.ceiling - filled;
  cv::patchNaNs(clearance);
  clearance = cv::max(clearance, 0);

  // Floats would lose millimetres in sums of large elevations.
  filled -= cv::mean(filled);
  filled -= mean_around(filled);
  const cv::Mat1f& relief = filled;
  variance += mean_around(clearance.mul(clearance) + relief.mul(relief));
  return variance;
}

}  // namespace shadowline
