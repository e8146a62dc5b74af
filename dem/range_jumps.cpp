// Down a column, the disparity of open ground grows at a steady rate. An upright face gains less than that, and a run
// of rows that gain more is a jump, if they add up to enough.
#include "dem/range_jumps.h"

namespace shadowline {
namespace {

// The steady rate is taken over so many rows to each side: several times as far as matching spreads a jump.
constexpr int kTrendReach = 10;

// Rows of one column that gain more than the steady rate. Gains are in pixels of disparity.
struct ColumnRun {
  int rows = 0;
  // What they gained on that rate, and what the rows just above them lost.
  float gained = 0;
  float lost_above = 0;

  // The jump that the run shows. A long run is a slope that falls away, of which only a jump's length counts.
  float jump() const {
    // In rows: the height of the matching window.
    constexpr float kLongestSpread = 5;
    // Where a hollow's far wall stands just above its near lip, smoothing cancels the one's loss against the other's
    // gain. The jump was about this many times what is left of both.
    constexpr float kLipGain = 2.5F;
    const float sharp = gained * std::min(1.0F, kLongestSpread / static_cast<float>(rows));
    return std::max(sharp, kLipGain * std::min(sharp, lost_above));
  }
};

class JumpMarker {
 public:
  JumpMarker(const Surface& surface, const cv::Mat1f& sigma, const Rectification& rectification,
             double least_hidden_length)
      : parallax_(surface.parallax),
        sigma_(sigma),
        pixels_per_radian_(static_cast<float>(rectification.pixels_per_radian)),
        baseline_(static_cast<float>(rectification.baseline)),
        least_hidden_length_(least_hidden_length) {}

  // In pixels of disparity, for each column.
  auto gain_between(int top, int bottom) const {
    const auto row = [&](int y) { return Eigen::ArrayXf::Map(parallax_[y], parallax_.cols); };
    return (row(bottom) - row(top)) * pixels_per_radian_;
  }

  // Marks the steep part of a run that ends above the pixel `end`, if the run hides ground.
  void mark(const ColumnRun& run, cv::Point end, float steady_rate, cv::Mat1b& jumps) const {
    // In steady rates. The gentler rows at a run's ends are the ground on both sides.
    constexpr float kSteepRate = 1.4F;
    if (!hides_ground(run.jump(), end)) return;
    for (int y = end.y - run.rows; y < end.y; ++y) {
      const float gain = (parallax_(y + 1, end.x) - parallax_(y, end.x)) * pixels_per_radian_;
      if (gain > kSteepRate * steady_rate) jumps(y, end.x) = 255;
    }
  }

 private:
  bool hides_ground(float jump, cv::Point end) const {
    // In pixels of disparity, and in its standard deviations. Smaller jumps are swells of the ground, or noise.
    constexpr float kLeastJump = 0.6F;
    constexpr float kLeastJumpInSigmas = 3;
    if (jump <= kLeastJump) return false;
    // The jump raises the sigma around it, so that of the nearer ground is taken. In a gap it is NaN, and the jump
    // counts.
    const float noise = sigma_(std::min(end.y + kTrendReach / 2, sigma_.rows - 1), end.x);
    if (jump <= kLeastJumpInSigmas * noise) return false;
    // Range is baseline / parallax, so it changes by baseline / parallax² for each radian.
    return jump * baseline_ > least_hidden_length_ * pixels_per_radian_ * square(parallax_(end));
  }

  const cv::Mat1f& parallax_;
  const cv::Mat1f& sigma_;
  float pixels_per_radian_;
  float baseline_;
  double least_hidden_length_;
};

}  // namespace

cv::Mat1b find_range_jumps(const Surface& surface, const cv::Mat1f& sigma, const Rectification& rectification,
                           double least_hidden_length) {
  // A row gains or loses if it is this share off the steady rate.
  constexpr float kLeastExcess = 0.25F;

  const cv::Size size = surface.parallax.size();
  const JumpMarker marker(surface, sigma, rectification, least_hidden_length);
  cv::Mat1b jumps = cv::Mat1b::zeros(size);
  std::vector<ColumnRun> runs(size.width);
  Eigen::ArrayXf rate;
  Eigen::ArrayXf excess;
  for (int y = 0; y + 1 < size.height; ++y) {
    const int top = std::max(y - kTrendReach, 0);
    const int bottom = std::min(y + 1 + kTrendReach, size.height - 1);
    rate = (marker.gain_between(top, bottom) / static_cast<float>(bottom - top)).max(0.0F);
    excess = marker.gain_between(y, y + 1) - rate;
    for (int x = 0; x < size.width; ++x) {
      ColumnRun& run = runs[x];
      if (excess[x] > kLeastExcess * rate[x]) {
        ++run.rows;
        run.gained += excess[x];
        continue;
      }
      if (run.rows > 0) {
        marker.mark(run, {x, y}, rate[x], jumps);
        run = {};
      }
      // Rows near the steady rate let an earlier loss fade.
      run.lost_above = std::max(run.lost_above - excess[x] - kLeastExcess * rate[x], 0.0F);
    }
  }
  return jumps;
}

}  // namespace shadowline
