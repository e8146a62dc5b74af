// Down a column, the disparity of open ground grows at a steady rate. An upright face gains less than that, and a run
// of rows that gain more is a jump, if they add up to enough.
#include "dem/range_jumps.h"

#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// The steady rate is taken over so many rows to each side: several times as far as matching spreads a jump.
constexpr int kTrendReach = 10;
// A row gains or loses if it is this share off the steady rate.
constexpr float kLeastExcess = 0.25F;
// In pixels of disparity. Smaller jumps are swells of the ground.
constexpr float kLeastJump = 0.6F;
// Where a hollow's far wall stands just above its near lip, smoothing cancels the one's loss against the other's
// gain. The jump was about this many times what is left of both.
constexpr float kLipGain = 2.5F;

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
    const float sharp = gained * std::min(1.0F, kLongestSpread / static_cast<float>(rows));
    return std::max(sharp, kLipGain * std::min(sharp, lost_above));
  }
};

// The current `ColumnRun` of each column, laid out for vectors.
class ColumnRuns {
 public:
  explicit ColumnRuns(int width)
      : rate_(width), excess_(width), rows_(width), gained_(width), lost_above_(width), ends_(width) {}

  // Compares the gain from row `y` to the next with the steady rate. Returns a 1 for each run that ends there, and has
  // gained enough to be a jump.
  const std::vector<std::uint8_t>& look_at_row(const cv::Mat1f& parallax, int y, float pixels_per_radian) {
    const int top = std::max(y - kTrendReach, 0);
    const int bottom = std::min(y + 1 + kTrendReach, parallax.rows - 1);
    along_row(parallax.cols,
              [first = parallax[top], last = parallax[bottom], upper = parallax[y], lower = parallax[y + 1],
               span = static_cast<float>(bottom - top), pixels_per_radian, rate = rate_.data(), excess = excess_.data(),
               gained = gained_.data(), ends = ends_.data()](int x) {
                const float trend = (last[x] - first[x]) * pixels_per_radian / span;
                rate[x] = trend > 0 ? trend : 0;
                excess[x] = (lower[x] - upper[x]) * pixels_per_radian - rate[x];
                const bool goes_on = excess[x] > kLeastExcess * rate[x];
                // This bounds `ColumnRun::jump`.
                const bool may_be_jump = kLipGain * gained[x] > kLeastJump;
                ends[x] = choose<std::uint8_t>(goes_on, 0, may_be_jump);
              });
    return ends_;
  }

  ColumnRun run(int x) const { return {.rows = rows_[x], .gained = gained_[x], .lost_above = lost_above_[x]}; }
  float steady_rate(int x) const { return rate_[x]; }

  // Adds the row that was looked at to the runs, or ends them.
  void advance() {
    along_row(static_cast<int>(rows_.size()), [rate = rate_.data(), excess = excess_.data(), rows = rows_.data(),
                                               gained = gained_.data(), lost_above = lost_above_.data()](int x) {
      const bool gains = excess[x] > kLeastExcess * rate[x];
      const float lost = lost_above[x];
      // Rows near the steady rate let an earlier loss fade.
      const float faded = (rows[x] > 0 ? 0 : lost) - excess[x] - kLeastExcess * rate[x];
      const float still_lost = faded > 0 ? faded : 0;
      const float longer = gained[x] + excess[x];
      const int more_rows = rows[x] + 1;
      lost_above[x] = gains ? lost : still_lost;
      gained[x] = gains ? longer : 0;
      rows[x] = gains ? more_rows : 0;
    });
  }

 private:
  std::vector<float> rate_;
  std::vector<float> excess_;
  std::vector<int> rows_;
  std::vector<float> gained_;
  std::vector<float> lost_above_;
  std::vector<std::uint8_t> ends_;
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
    // In standard deviations of the disparity. Smaller jumps are noise.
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
  const cv::Size size = surface.parallax.size();
  const JumpMarker marker(surface, sigma, rectification, least_hidden_length);
  cv::Mat1b jumps = cv::Mat1b::zeros(size);
  ColumnRuns runs(size.width);
  for (int y = 0; y + 1 < size.height; ++y) {
    for_each_marked(runs.look_at_row(surface.parallax, y, static_cast<float>(rectification.pixels_per_radian)),
                    [&](int x) {
                      marker.mark(runs.run(x), {x, y}, runs.steady_rate(x), jumps);
                    });
    runs.advance();
  }
  return jumps;
}

}  // namespace shadowline
