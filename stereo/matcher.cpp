#include "stereo/matcher.h"

#include <opencv2/imgproc.hpp>
#include <span>

#include "core/error.h"
#include "core/grid.h"
#include "stereo/cleanup.h"
#include "stereo/islands.h"
#include "stereo/refine.h"
#include "stereo/row_alignment.h"
#include "stereo/row_loop.h"

namespace shadowline {
namespace {

constexpr int kSmallestSide = 12;
// Smaller islands are dropped before they can widen a band or win a vote.
constexpr int kSmallestIsland = 20;
// The pyramid stops at a level that is about this small.
constexpr int kTopSide = 56;
// A tile's volumes take 64 kB for each disparity.
constexpr int kDeepestBand = 2048;

// Moves each row right by its shear, so that the ground has one disparity everywhere.
MatchImage sheared(const MatchImage& image, const std::vector<float>& shear) {
  const int width = image.grey.cols, extra = cvCeil(*std::max_element(shear.begin(), shear.end()));
  if (extra == 0) return image;
  MatchImage result{cv::Mat1f(image.grey.rows, width + extra),
                    cv::Mat1b(image.grey.rows, width + extra, kOutsideField)};
  for (int y = 0; y < image.grey.rows; ++y) {
    const int whole = cvFloor(shear[y]);
    const float t = shear[y] - static_cast<float>(whole), bend = t * (1 - t) / 2;
    const std::array weights = {-bend * t, t + bend * (3 * t - 1), 1 - t + bend * (2 - 3 * t), -bend * (1 - t)};
    const float* in = image.grey[y];
    float* out = result.grey[y] + whole;
    std::fill(result.grey[y], out + 2, in[0]);
    for (int x = 2; x + 1 < width; ++x) {
      out[x] = weights[0] * in[x - 2] + weights[1] * in[x - 1] + weights[2] * in[x] + weights[3] * in[x + 1];
    }
    std::fill(out + width - 1, result.grey[y] + width + extra, in[width - 1]);
    std::copy_n(image.unusable[y], width, result.unusable[y] + cvRound(shear[y]));
  }
  return result;
}

MatchImage halved(const MatchImage& image) {
  MatchImage half;
  cv::pyrDown(image.grey, half.grey);
  cv::resize(image.unusable, half.unusable, half.grey.size(), 0, 0, cv::INTER_NEAREST);
  return half;
}

// The disparities that the coarser level found in and around an area, with room for what it was too coarse to see.
cv::Range band_from_coarser(const cv::Mat1f& coarser, int eye, const cv::Rect& area) {
  constexpr int kAround = 4;
  const cv::Rect read = cv::Rect(area.x / 2 - kAround, area.y / 2 - kAround, area.width / 2 + 2 * kAround,
                                 area.height / 2 + 2 * kAround) &
                        cv::Rect({}, coarser.size());
  std::vector<float> lows(read.width, kInfinity), highs(read.width, -kInfinity);
  for (int y = read.y; y < read.br().y; ++y) {
    along_row(read.width, [row = coarser[y] + read.x, low = lows.data(), high = highs.data()](int x) {
      low[x] = row[x] < low[x] ? row[x] : low[x];
      high[x] = row[x] > high[x] ? row[x] : high[x];
    });
  }
  if (read.empty()) return {0, 0};
  const float low = *std::min_element(lows.begin(), lows.end()), high = *std::max_element(highs.begin(), highs.end());
  if (low > high) return {0, 0};
  // Small things stand in front of their background, so the near side gets more room.
  constexpr int kNearer = 5, kFarther = 2;
  return {cvFloor(2 * low) - (eye == kLeft ? kFarther : kNearer),
          cvCeil(2 * high) + (eye == kLeft ? kNearer : kFarther) + 1};
}

struct Level {
  MatchPair pair;
  double low = 0, high = 0;

  Level half() const { return {{halved(pair[kLeft]), halved(pair[kRight])}, low / 2, high / 2}; }
  bool needs_coarser() const {
    const cv::Size size = pair[kLeft].grey.size();
    return std::min(size.width, size.height) >= 2 * kTopSide || high - low > kDeepestBand;
  }
};

LevelDisparities match_level(const Level& level, const LevelDisparities& coarser, const MatchOptions& options) {
  const MatchPair& pair = level.pair;
  const cv::Range allowed(cvFloor(level.low) - 1, cvCeil(level.high) + 2);
  const BandFinder band = [&](int eye, const cv::Rect& area) {
    cv::Range range = eye == kLeft ? allowed : cv::Range(1 - allowed.end, 1 - allowed.start);
    if (!coarser[eye].empty()) range &= band_from_coarser(coarser[eye], eye, area);
    range &= cv::Range(area.x - pair[1 - eye].grey.cols, area.br().x + 1);
    return range & cv::Range(range.start, range.start + kDeepestBand);
  };
  if (options.matcher == Matcher::kScanLine) return match_scan_lines(pair, band);

  return match_semi_global(pair, band, options.costs, options.uniqueness);
}

// The answers that both eyes agree on, to guide the next finer level.
LevelDisparities match_coarsely(const Level& level, const MatchOptions& options) {
  const LevelDisparities found =
      match_level(level, level.needs_coarser() ? match_coarsely(level.half(), options) : LevelDisparities(), options);
  LevelDisparities result;
  for (const int eye : {kLeft, kRight}) {
    result[eye] = agreed(found[eye], found[1 - eye]);
    remove_islands(result[eye], kSmallestIsland);
  }
  return result;
}

// Why the unmatched pixels from `begin` to `end` of a row have no partner. They are taken to lie on the farther of
// the surfaces at their ends: then the right eye cannot see them, or a nearer surface hides them, or neither.
void explain_gap(const float* disparity, int begin, int end, std::span<std::uint8_t> reasons,
                 std::span<const std::uint8_t> right) {
  const float before = begin > 0 ? disparity[begin - 1] : kNan,
              after = end < std::ssize(reasons) ? disparity[end] : kNan;
  const float farther = std::fmin(before, after);
  for (int x = begin; x < end && !std::isnan(farther); ++x) {
    if (reasons[x] != kAmbiguous) continue;
    const int column = cvRound(static_cast<float>(x) - farther);
    if (column < 0 || column >= std::ssize(right)) {
      reasons[x] = kOutsideField;
    } else if (right[column] != 0) {
      reasons[x] = right[column];
    } else if (after - before > 1 && static_cast<float>(end - x) <= after - before + 2) {
      reasons[x] = kOccluded;
    }
  }
}

// `bland` marks the pixels whose texture is too weak to match.
cv::Mat1b explain_gaps(const MatchPair& pair, const cv::Mat1f& disparity, const cv::Mat1b& bland) {
  cv::Mat1b reasons = ~known_mask(disparity) & kAmbiguous;
  pair[kLeft].unusable.copyTo(reasons, pair[kLeft].unusable);
  for (int y = 0; y < disparity.rows; ++y) {
    const std::span row(reasons[y], reasons.cols);
    for (auto gap = row.begin(); gap != row.end();) {
      gap = std::find_if(gap, row.end(), [](std::uint8_t reason) { return reason != kMatched; });
      const auto end = std::find(gap, row.end(), kMatched);
      explain_gap(disparity[y], static_cast<int>(gap - row.begin()), static_cast<int>(end - row.begin()), row,
                  std::span(pair[kRight].unusable[y], pair[kRight].unusable.cols));
      gap = end;
    }
  }
  reasons.setTo(kNoTexture, bland & (reasons == kAmbiguous));
  return reasons;
}

// Blocks whose contrast along the rows is far below that of the matched part of the image.
cv::Mat1b bland_areas(const cv::Mat1f& grey, const cv::Mat1f& disparity) {
  constexpr int kBlock = 6;
  cv::Mat1f contrast(std::max(grey.rows / kBlock, 1), grey.cols / kBlock - 1);
  double typical = 0, matched = 0;
  for (int row = 0; row < contrast.rows; ++row) {
    const int y = row * kBlock + kBlock / 2;
    for (int column = 0; column < contrast.cols; ++column) {
      const int x = column * kBlock;
      contrast(row, column) = std::abs(grey(y, x + 3) - grey(y, x)) + std::abs(grey(y, x + 6) - grey(y, x + 3));
      if (std::isnan(disparity(y, x))) continue;
      typical += contrast(row, column);
      ++matched;
    }
  }
  cv::blur(contrast, contrast, {3, 3});
  cv::Mat1b bland;
  cv::resize(contrast <= (matched > 0 ? 0.5 * typical / matched : 1000), bland, grey.size(), 0, 0, cv::INTER_NEAREST);
  return bland;
}

}  // namespace

DisparityMap match_pair(const MatchPair& pair, const SearchRange& range, const MatchOptions& options) {
  const cv::Size size = pair[kLeft].grey.size();
  if (std::min({size.width, size.height, pair[kRight].grey.cols}) < kSmallestSide) {
    throw NoAnswer("the images are {} × {} pixels, narrower than the matching window of {}", size.width, size.height,
                   kSmallestSide);
  }
  const double low = std::max<double>(range.min_disparity, 1 - pair[kRight].grey.cols);
  const double high = std::min<double>(range.max_disparity, size.width - 1);
  if (low > high) {
    throw NoAnswer("no pixel of an image {} wide can have a disparity from {:.0f} to {:.0f}", size.width,
                   range.min_disparity, range.max_disparity);
  }
  std::vector<float> shear = range.ground;
  shear.resize(size.height);
  const float least = *std::min_element(shear.begin(), shear.end());
  for (float& shift : shear) shift = std::min(shift - least, 2.0F * static_cast<float>(size.width));
  const float most = *std::max_element(shear.begin(), shear.end());

  Level level{{pair[kLeft], sheared(pair[kRight], shear)}, low - most, high};
  MatchPair aligned = pair;
  LevelDisparities found;
  if (level.needs_coarser()) {
    const Level half = level.half();
    found = match_coarsely(half, options);
    if (const auto offset = measure_row_offset(half.pair, found[kLeft])) {
      aligned[kRight] = remove_row_offset(pair[kRight], *offset);
      level.pair[kRight] = sheared(aligned[kRight], shear);
    }
  }
  found = match_level(level, found, options);
  level = {};
  const bool paper = options.matcher == Matcher::kScanLine;
  cv::Mat1f start = paper ? found[kLeft] : agreed(found[kLeft], found[kRight]);
  found = {};
  if (!paper) {
    remove_islands(start, kSmallestIsland);
    start = follow_outlines(start, pair[kLeft]);
  }
  Refined refined = refine_disparity(aligned, start, shear, !paper);

  DisparityMap map{refined.disparity, refined.sigma, {}};
  erase_where(map.disparity, refined.correlation < options.min_correlation);
  remove_islands(map.disparity, options.min_island);
  const auto floor = static_cast<float>(low - 0.5), ceiling = static_cast<float>(high + 0.5);
  for (int y = 0; y < size.height; ++y) {
    const float shift = shear[y];
    float *disparity = map.disparity[y], *sigma = map.sigma[y];
    along_row(size.width, [=](int x) {
      const float value = disparity[x] + shift;
      const float keep = std::min(value - floor, ceiling - value) >= 0 ? 0 : kNan;
      disparity[x] = value + keep;
      sigma[x] += keep;
    });
  }
  map.reason = explain_gaps(pair, map.disparity, bland_areas(pair[kLeft].grey, map.disparity));
  return map;
}

}  // namespace shadowline
