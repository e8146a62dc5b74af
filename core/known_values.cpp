#include "core/known_values.h"

#include "core/statistics.h"

namespace shadowline {

float median_of_known(const cv::Mat1f& values) {
  constexpr double kSamples = 20'000;
  std::vector<float> known;
  // The lattice is made finer if it misses every value.
  for (int step = std::max(cvFloor(std::sqrt(static_cast<double>(values.total()) / kSamples)), 1);
       step > 0 && known.empty(); step /= 2) {
    for (int y = 0; y < values.rows; y += step) {
      for (int x = 0; x < values.cols; x += step) {
        if (!std::isnan(values(y, x))) known.push_back(values(y, x));
      }
    }
  }
  return median(std::move(known));
}

}  // namespace shadowline
