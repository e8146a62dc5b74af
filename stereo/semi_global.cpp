#include <tbb/enumerable_thread_specific.h>

#include <cstring>
#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "stereo/level.h"
#include "stereo/row_loop.h"

namespace shadowline {
namespace {

// Paths start this far outside the pixels that a tile answers for.
constexpr int kTileMargin = 8;
// What the image's mean gradient counts for in the cost, and in lowering the cost of a jump.
constexpr double kGradientScale = 28, kGuideScale = 8;
constexpr int kSide = kTileSide;

struct Signatures {
  std::array<cv::Mat1b, kSignaturePlanes> planes;
  cv::Mat1b guide;
};

// Gradients and brightness are scaled by the image's own contrast, so that exposure drops out.
Signatures signatures_of(const MatchImage& image) {
  const cv::Size size = image.grey.size();
  const int width = (size.width + 63) / 64 * 64;
  cv::Mat1s levels, gradient;
  image.grey.convertTo(levels, CV_16S, 0.5);
  cv::copyMakeBorder(levels, levels, kCensusReach, kCensusReach, kCensusReach, kCensusReach + width - size.width,
                     cv::BORDER_REPLICATE);
  Signatures result;
  for (int plane = 0; plane < kCensusBytes; ++plane) {
    result.planes[plane] = cv::Mat1b(size.height, width).colRange(0, size.width);
  }
  gradient.create(size);
  const auto stride = static_cast<std::ptrdiff_t>(levels.step1());
  double contrast = 0, count = 1e-9;
  for (int y = 0; y < size.height; ++y) {
    const std::int16_t* row = levels[y + kCensusReach] + kCensusReach;
    census_row(row, stride, width,
               {result.planes[0][y], result.planes[1][y], result.planes[2][y], result.planes[3][y]});
    std::int16_t* slope = gradient[y];
    along_row(size.width,
              [=](int x) { slope[x] = static_cast<std::int16_t>(std::clamp(row[x + 1] - row[x - 1], -32767, 32767)); });
    for (int x = y % 4; x < size.width && y % 3 == 0; x += 4) {
      if (image.unusable(y, x) != 0) continue;
      contrast += std::abs(slope[x]);
      ++count;
    }
  }
  contrast = std::max(contrast / count, 1.0);
  gradient.convertTo(result.planes[kGradientPlane], CV_8U, kGradientScale / contrast, 128);
  result.planes[kUnusablePlane] = image.unusable != 0;
  // Only neighbours' differences are read, but wrapping would fake edges, so the range is kept within a byte.
  double top = 1;
  cv::minMaxLoc(image.grey, nullptr, &top);
  image.grey.convertTo(result.guide, CV_8U, std::min(kGuideScale / contrast, 255 / std::max(top, 1.0)));
  return result;
}

// `count` values of a row from column `first`, with `outside` where that leaves the image.
void copy_span(const cv::Mat1b& image, int row, int first, int count, std::uint8_t outside, std::uint8_t* target) {
  const int begin = std::clamp(-first, 0, count), end = std::clamp(image.cols - first, begin, count);
  if (row >= image.rows || begin > 0 || end < count) std::memset(target, outside, count);
  if (row < image.rows && end > begin) std::memcpy(target + begin, image[row] + first + begin, end - begin);
}

// A row's planes in place where they lie within the image, else copied into `spare`.
SignatureRow signature_row(const Signatures& signatures, int row, int first, int count,
                           std::vector<std::uint8_t>& spare) {
  const bool inside = row < signatures.guide.rows && first >= 0 && first + count <= signatures.guide.cols;
  spare.resize(static_cast<std::size_t>(count) * kSignaturePlanes);
  SignatureRow result{};
  for (int plane = 0; plane < kSignaturePlanes; ++plane) {
    std::uint8_t* copy = &spare[static_cast<std::size_t>(plane) * count];
    if (!inside) copy_span(signatures.planes[plane], row, first, count, 255, copy);
    result[plane] = inside ? signatures.planes[plane][row] + first : copy;
  }
  return result;
}

struct Tile {
  int eye = 0;
  cv::Point corner;
  // The pixels that it answers for.
  cv::Rect core;
};

// Starts and cores along one axis, spread evenly.
std::vector<std::pair<int, cv::Range>> tile_spans(int length) {
  const int count = std::max(1, cvCeil(static_cast<double>(length - 2 * kTileMargin) / (kSide - 2 * kTileMargin)));
  const auto start = [&](int index) { return count == 1 ? 0 : index * (length - kSide) / (count - 1); };
  const auto border = [&](int index) { return (start(index - 1) + kSide + start(index)) / 2; };
  std::vector<std::pair<int, cv::Range>> spans;
  spans.reserve(count);
  for (int i = 0; i < count; ++i) {
    spans.emplace_back(start(i), cv::Range(i == 0 ? 0 : border(i), i == count - 1 ? length : border(i + 1)));
  }
  return spans;
}

class TileMatcher {
 public:
  void match(const std::array<Signatures, 2>& eyes, const Tile& tile, cv::Range band, const SgmCosts& settings,
             int uniqueness, cv::Mat1f& disparity) {
    const Signatures& own = eyes[tile.eye];
    const int depth = band.size(), rows = std::min(kSide, (own.guide.rows + 15) / 16 * 16);
    const std::ptrdiff_t slab = depth * kTileSide;
    if (volumes_.cols < slab * kTileSide) volumes_.create(4, static_cast<int>(slab * kTileSide));
    std::uint8_t *costs = volumes_[0], *across = volumes_[1], *down = volumes_[2], *up = volumes_[3];
    std::uint8_t *guide = guides_[1], *turned_guide = guides_[kSide + 2];
    for (int y = 0; y < rows; ++y) {
      const int row = tile.corner.y + y;
      cost_row(signature_row(own, row, tile.corner.x, kSide, own_spare_),
               signature_row(eyes[1 - tile.eye], row, tile.corner.x - (band.end - 1), kSide + depth - 1, other_spare_),
               depth, settings, costs + y * slab);
      copy_span(own.guide, row, tile.corner.x, kSide, 0, guide + y * kTileSide);
    }

    // Along the rows: transposed, they are columns. `down` and `up` serve as scratch until their own turn.
    const int columns = std::min(kSide, (own.guide.cols + 15) / 16 * 16);
    transpose_bytes(guide, kTileSide, rows, columns, turned_guide, kTileSide);
    for (std::ptrdiff_t at = 0; at < slab; at += kTileSide) {
      transpose_bytes(costs + at, slab, rows, columns, down + at, slab);
    }
    sweep_paths(down, turned_guide, {.rows = columns, .depth = depth, .direction = 1}, settings, up);
    sweep_paths(down, turned_guide, {.rows = columns, .depth = depth, .direction = -1, .accumulate = true}, settings,
                up);
    for (std::ptrdiff_t at = 0; at < slab; at += kTileSide) {
      transpose_bytes(up + at, slab, columns, rows, across + at, slab);
    }

    const cv::Rect core = tile.core - tile.corner;
    sweep_paths(costs, guide, {.rows = core.br().y, .depth = depth, .direction = 1, .diagonals = true}, settings, down);
    sweep_paths(costs + core.y * slab, guide + core.y * kTileSide,
                {.rows = rows - core.y, .depth = depth, .direction = -1, .diagonals = true}, settings,
                up + core.y * slab);
    for (int y = core.y; y < core.br().y; ++y) {
      pick_winners(costs + y * slab, {across + y * slab, down + y * slab, up + y * slab}, depth, settings, winners_);
      write_row(core, band.start, uniqueness, disparity[tile.corner.y + y] + tile.corner.x);
    }
  }

 private:
  // A winner at either end of the band is only the best of the wrong ones.
  void write_row(const cv::Rect& core, int first, int uniqueness, float* out) const {
    along_row(core.width, [&winners = winners_, start = std::ptrdiff_t{core.x}, first, uniqueness, out](int column) {
      const std::ptrdiff_t x = start + column;
      const int best = winners.best[x], before = winners.before[x], after = winners.after[x];
      const int steeper = std::max(before, after);
      const float value = static_cast<float>(first + winners.index[x]) +
                          static_cast<float>(before - after) / static_cast<float>(2 * (steeper - best));
      const bool sure = std::min(winners.rival[x] - best - uniqueness, 0x7FFE - steeper) >= 0;
      out[x] = value + (sure ? 0 : kNan);
    });
  }

  cv::Mat1b volumes_;
  cv::Mat1b guides_ = cv::Mat1b::zeros(2 * kSide + 3, kSide);
  std::vector<std::uint8_t> own_spare_, other_spare_;
  Winners winners_{};
};

}  // namespace

LevelDisparities match_semi_global(const MatchPair& pair, const BandFinder& band, const SgmCosts& costs,
                                   int uniqueness) {
  std::array<Signatures, 2> eyes;
  parallel_for(2, [&](int eye) { eyes[eye] = signatures_of(pair[eye]); });
  LevelDisparities result;
  std::vector<Tile> tiles;
  for (const int eye : {kLeft, kRight}) {
    result[eye] = cv::Mat1f(pair[eye].grey.size(), kNan);
    for (const auto& [top, rows] : tile_spans(result[eye].rows)) {
      for (const auto& [left, columns] : tile_spans(result[eye].cols)) {
        tiles.push_back({eye, {left, top}, {columns.start, rows.start, columns.size(), rows.size()}});
      }
    }
  }
  tbb::enumerable_thread_specific<TileMatcher> matchers;
  parallel_for(static_cast<int>(tiles.size()), [&](int index) {
    const Tile& tile = tiles[index];
    const cv::Range searched = band(tile.eye, tile.core);
    if (searched.size() >= 3) matchers.local().match(eyes, tile, searched, costs, uniqueness, result[tile.eye]);
  });
  for (const int eye : {kLeft, kRight}) erase_where(result[eye], pair[eye].unusable);
  return result;
}

}  // namespace shadowline
