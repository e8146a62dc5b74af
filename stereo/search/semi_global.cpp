#include <tbb/enumerable_thread_specific.h>

#include "core/parallel.h"
#include "core/simd/row_loop.h"
#include "core/simd/transpose_kernel.h"
#include "stereo/search/level.h"
#include "stereo/search/signatures.h"

namespace shadowline {
namespace {

// Paths start at least this many pixels outside those that a tile answers for. With fewer, the seams between tiles
// show; with more, more of the work is done twice.
constexpr int kTileMargin = 8;
// `kTileSide` for counting pixels, not bytes.
constexpr int kTilePixels = kTileSide;

// A square of `kTileSide` pixels in one eye's image.
struct Tile {
  int eye = 0;
  cv::Point corner;
  // The pixels of the image that it answers for.
  cv::Rect core;
};

// The same along one axis.
struct TileSpan {
  int start = 0;
  cv::Range core;
};

// Returns the fewest tiles that cover `length` pixels, spread evenly. Their cores meet in the middle of each overlap.
std::vector<TileSpan> tile_spans(int length) {
  const double needed = static_cast<double>(length - 2 * kTileMargin) / (kTilePixels - 2 * kTileMargin);
  const int count = std::max(1, cvCeil(needed));
  std::vector<TileSpan> spans(count, TileSpan{.start = 0, .core = {0, length}});
  for (int i = 1; i < count; ++i) {
    spans[i].start = i * (length - kTilePixels) / (count - 1);
    const int seam = (spans[i - 1].start + kTilePixels + spans[i].start) / 2;
    spans[i - 1].core.end = seam;
    spans[i].core.start = seam;
  }
  return spans;
}

std::vector<Tile> tiles_of(const MatchPair& pair) {
  std::vector<Tile> tiles;
  for (const int eye : {kLeft, kRight}) {
    for (const TileSpan& rows : tile_spans(pair[eye].grey.rows)) {
      for (const TileSpan& columns : tile_spans(pair[eye].grey.cols)) {
        tiles.push_back({.eye = eye,
                         .corner = {columns.start, rows.start},
                         .core = {columns.core.start, rows.core.start, columns.core.size(), rows.core.size()}});
      }
    }
  }
  return tiles;
}

// Writes the disparities of a tile's `columns` into the row `out`, which starts at the tile's corner. The fraction is
// where two lines of opposite slope through the three totals meet (the equiangular fit of Shimizu and Okutomi 2001).
void write_winners(const Winners& winners, cv::Range columns, int first_disparity, int uniqueness, float* out) {
  const std::ptrdiff_t start = columns.start;
  along_row(columns.size(), [&winners, start, first_disparity, uniqueness, out](int column) {
    const std::ptrdiff_t x = start + column;
    const int best = winners.best[x];
    const int before = winners.before[x];
    const int after = winners.after[x];
    const int higher_neighbour = std::max(before, after);
    const float fraction = static_cast<float>(before - after) / static_cast<float>(2 * (higher_neighbour - best));
    const float disparity = static_cast<float>(first_disparity + winners.index[x]) + fraction;
    // Each is negative if its test fails. A winner at either end of the band is only the best of the wrong ones.
    const int unique = winners.rival[x] - best - uniqueness;
    const int inside_band = kNoTotal - 1 - higher_neighbour;
    out[x] = disparity + nan_unless(std::min(unique, inside_band) >= 0);
  });
}

// Matches one tile after another in the same memory.
class TileMatcher {
 public:
  void match(const std::array<Signatures, 2>& eyes, const Tile& tile, cv::Range band, const SgmCosts& settings,
             int uniqueness, cv::Mat1f& disparity) {
    const cv::Rect core = tile.core - tile.corner;
    prepare(disparity.size(), band.size());
    compute_costs(eyes, tile, band, settings);
    sweep_horizontally(settings);
    sweep_vertically(core, settings);
    for (int y = core.y; y < core.br().y; ++y) {
      pick_winners(row(kCosts, y), {row(kHorizontal, y), row(kDownward, y), row(kUpward, y)}, depth_, settings,
                   winners_);
      write_winners(winners_, {core.x, core.br().x}, band.start, uniqueness,
                    disparity[tile.corner.y + y] + tile.corner.x);
    }
  }

 private:
  // The matching costs, and what the two horizontal, three downward and three upward paths add to them.
  enum Volume { kCosts, kHorizontal, kDownward, kUpward, kVolumes };

  // The bytes from one row of a volume to the next.
  std::ptrdiff_t row_stride() const { return depth_ * kTileSide; }
  std::uint8_t* row(Volume volume, int y) { return volumes_[volume] + y * row_stride(); }
  // The guides have a row to spare before and after, which the diagonal paths reach into.
  std::uint8_t* guide_row(int y) { return guide_[y + 1]; }
  std::uint8_t* transposed_guide() { return transposed_guide_[1]; }

  void prepare(cv::Size image, int depth) {
    depth_ = depth;
    rows_ = std::min(kTilePixels, round_up_to_multiple(image.height, kTransposeBlock));
    columns_ = std::min(kTilePixels, round_up_to_multiple(image.width, kTransposeBlock));
    const auto volume_bytes = static_cast<int>(row_stride() * kTileSide);
    if (volumes_.cols < volume_bytes) volumes_.create(kVolumes, volume_bytes);
  }

  void compute_costs(const std::array<Signatures, 2>& eyes, const Tile& tile, cv::Range band,
                     const SgmCosts& settings) {
    const Signatures& own = eyes[tile.eye];
    const Signatures& other = eyes[1 - tile.eye];
    const int first_partner = tile.corner.x - (band.end - 1);
    const int partners = kTilePixels + depth_ - 1;
    for (int y = 0; y < rows_; ++y) {
      const int image_row = tile.corner.y + y;
      cost_row(signature_row(own, image_row, tile.corner.x, kTilePixels, own_scratch_),
               signature_row(other, image_row, first_partner, partners, other_scratch_), depth_, settings,
               row(kCosts, y));
    }
    for (int y = 0; y < rows_; ++y) {
      copy_padded(own.guide, tile.corner.y + y, tile.corner.x, kTilePixels, /*outside=*/0, guide_row(y));
    }
  }

  // Swaps the rows and columns of a volume, for each disparity.
  void transpose_volume(const std::uint8_t* source, int rows, int columns, std::uint8_t* target) const {
    for (int index = 0; index < depth_; ++index) {
      transpose_bytes(source + index * kTileSide, row_stride(), rows, columns, target + index * kTileSide,
                      row_stride());
    }
  }

  // The kernel sweeps from row to row, so these paths run on the transposed tile. It borrows the two vertical volumes,
  // and so must come before `sweep_vertically`.
  void sweep_horizontally(const SgmCosts& settings) {
    std::uint8_t* transposed_costs = row(kDownward, 0);
    std::uint8_t* transposed_excess = row(kUpward, 0);
    transpose_bytes(guide_row(0), kTileSide, rows_, columns_, transposed_guide(), kTileSide);
    transpose_volume(row(kCosts, 0), rows_, columns_, transposed_costs);
    const Sweep rightward{.rows = columns_, .depth = depth_, .direction = 1};
    const Sweep leftward{.rows = columns_, .depth = depth_, .direction = -1, .accumulate = true};
    sweep_paths(transposed_costs, transposed_guide(), rightward, settings, transposed_excess);
    sweep_paths(transposed_costs, transposed_guide(), leftward, settings, transposed_excess);
    transpose_volume(transposed_excess, columns_, rows_, row(kHorizontal, 0));
  }

  // Each sweep stops at the far side of the core.
  void sweep_vertically(const cv::Rect& core, const SgmCosts& settings) {
    const Sweep downward{.rows = core.br().y, .depth = depth_, .direction = 1, .diagonals = true};
    const Sweep upward{.rows = rows_ - core.y, .depth = depth_, .direction = -1, .diagonals = true};
    sweep_paths(row(kCosts, 0), guide_row(0), downward, settings, row(kDownward, 0));
    sweep_paths(row(kCosts, core.y), guide_row(core.y), upward, settings, row(kUpward, core.y));
  }

  // The disparities, rows and columns of the current tile. A small image does not fill a tile.
  int depth_ = 0;
  int rows_ = 0;
  int columns_ = 0;
  // One row for each `Volume`.
  cv::Mat1b volumes_;
  cv::Mat1b guide_ = cv::Mat1b::zeros(kTilePixels + 2, kTilePixels);
  cv::Mat1b transposed_guide_ = cv::Mat1b::zeros(kTilePixels + 2, kTilePixels);
  std::vector<std::uint8_t> own_scratch_;
  std::vector<std::uint8_t> other_scratch_;
  Winners winners_{};
};

}  // namespace

LevelDisparities match_semi_global(const MatchPair& pair, const BandFinder& band, const SgmCosts& costs,
                                   int uniqueness) {
  std::array<Signatures, 2> eyes;
  parallel_for(2, [&](int eye) { eyes[eye] = signatures_of(pair[eye]); });
  LevelDisparities result;
  for (const int eye : {kLeft, kRight}) result[eye].create(pair[eye].grey.size());

  const std::vector<Tile> tiles = tiles_of(pair);
  tbb::enumerable_thread_specific<TileMatcher> matchers;
  parallel_for(static_cast<int>(tiles.size()), [&](int index) {
    const Tile& tile = tiles[index];
    const cv::Range searched = band(tile.eye, tile.core);
    if (searched.size() < kShallowestBand) {
      result[tile.eye](tile.core) = kNan;
      return;
    }
    matchers.local().match(eyes, tile, searched, costs, uniqueness, result[tile.eye]);
  });
  for (const int eye : {kLeft, kRight}) erase_where(result[eye], pair[eye].unusable);
  return result;
}

}  // namespace shadowline
