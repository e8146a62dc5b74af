#include "io/maps/fillers.h"

#include "core/grid.h"

namespace shadowline {
namespace {

// What programs and archives write for no data.
constexpr std::array kCustomaryFillers = {-9999.0F, -32768.0F, -32767.0F, -99999.0F, -999999.0F, -9999.9F,
                                          -999.0F,  -999.9F,   9999.0F,   32767.0F,  65535.0F,   99999.0F};
// No height is this many metres, not even from a planet's centre.
constexpr double kBeyondAnyHeight = 1e9;

// The sides that the cells of one value share with cells of other values.
struct FillerEdge {
  std::int64_t sides = 0;
  std::int64_t cliffs = 0;

  // A void may meet the ground's own height at a few places.
  bool is_mostly_cliffs() const { return 10 * cliffs >= 9 * sides; }
};

FillerEdge edge_of(const cv::Mat1f& stored, float value, double least_jump) {
  FillerEdge edge;
  const auto count = [&](float one, float other) {
    if ((one == value) == (other == value) || std::isnan(one) || std::isnan(other)) return;
    ++edge.sides;
    if (std::abs(one - other) > least_jump) ++edge.cliffs;
  };
  for (int y = 0; y < stored.rows; ++y) {
    for (int x = 0; x < stored.cols; ++x) {
      if (x > 0) count(stored(y, x), stored(y, x - 1));
      if (y > 0) count(stored(y, x), stored(y - 1, x));
    }
  }
  return edge;
}

Filler cells_with(const cv::Mat1f& stored, double value) {
  return {static_cast<float>(value), cv::countNonZero(stored == static_cast<float>(value))};
}

// Whether there are several values beside this one.
bool others_vary(const cv::Mat1f& stored, float value) {
  double lowest = 0;
  double highest = 0;
  cv::minMaxLoc(stored, &lowest, &highest, nullptr, nullptr, known_mask(stored) & ~(stored == value));
  return lowest != highest;
}

// Zero and the extremes, the rarest first: of flat ground and a spike, the spike is the filler.
std::vector<Filler> unusual_candidates(const cv::Mat1f& stored) {
  double lowest = 0;
  double highest = 0;
  cv::minMaxLoc(stored, &lowest, &highest, nullptr, nullptr, known_mask(stored));
  std::vector<Filler> candidates = {cells_with(stored, lowest), cells_with(stored, highest), cells_with(stored, 0)};
  std::ranges::stable_sort(candidates, {}, &Filler::cells);
  return candidates;
}

}  // namespace

std::vector<Filler> remove_fillers(cv::Mat1f& stored, double metres_per_step, double cell) {
  // The least jumps that count as a cliff, in the stored numbers. Real ground has such jumps here and there, but not
  // along the whole edge of the cells that have one value. The likelier a value is as a filler, the less it takes.
  const double around_customary_value = std::max(2 * cell / metres_per_step, 2.0);
  const double around_zero = std::max(3 * cell, 5.0) / metres_per_step;
  const double around_other_value = std::max(10 * cell, 100.0) / metres_per_step;
  std::vector<Filler> fillers;
  const auto remove = [&](const Filler& filler, const cv::Mat& cells) {
    stored.setTo(kNan, cells);
    fillers.push_back(filler);
  };

  const cv::Mat1b huge = cv::abs(stored) > kBeyondAnyHeight / metres_per_step;
  cv::Point first_huge;
  cv::minMaxLoc(huge, nullptr, nullptr, nullptr, &first_huge);
  if (huge(first_huge) != 0) remove({stored(first_huge), cv::countNonZero(huge)}, huge);

  for (const float value : kCustomaryFillers) {
    const Filler filler = cells_with(stored, value);
    if (filler.cells > 0 && edge_of(stored, value, around_customary_value).is_mostly_cliffs()) {
      remove(filler, stored == value);
    }
  }
  for (const Filler& filler : unusual_candidates(stored)) {
    if (filler.cells == 0) continue;
    // Made-up ground is often exactly zero, around obstacles that have one height.
    const bool may_be_border = (filler.value == 0 || filler.value == -1) && others_vary(stored, filler.value);
    const FillerEdge edge = edge_of(stored, filler.value, may_be_border ? around_zero : around_other_value);
    if (edge.sides == 0 || !edge.is_mostly_cliffs()) continue;
    // What is left must be an area, and not only some spikes.
    if (cv::countNonZero(known_mask(stored)) - filler.cells > edge.sides) remove(filler, stored == filler.value);
  }
  return fillers;
}

}  // namespace shadowline
