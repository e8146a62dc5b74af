#include "io/images/tiles.h"

#include <map>

#include "core/error.h"

namespace shadowline {
namespace {

// One channel of a tile, with the line that takes its values to those of the first tile.
struct TilePlane {
  cv::Mat values;
  double gain = 1;
  double offset = 0;
};

// The strips of two tiles that show the same ground, each in its own tile's pixels: their overlap, or else the pixels
// on each side of their common edge. Both are empty for tiles that do not meet.
std::array<cv::Rect, 2> seam_between(const cv::Rect& one, const cv::Rect& other) {
  if (const cv::Rect overlap = one & other; !overlap.empty()) return {overlap - one.tl(), overlap - other.tl()};
  for (const cv::Point step : {cv::Point(1, 0), cv::Point(-1, 0), cv::Point(0, 1), cv::Point(0, -1)}) {
    const cv::Rect edge = (one + step) & other;
    if (!edge.empty()) return {edge - step - one.tl(), edge - other.tl()};
  }
  return {};
}

// Tiles that only touch show different ground along their seam. Their levels differ only if the seam is clearly rougher
// than the line next to it.
bool shows_step(const cv::Mat& one, const cv::Mat& other, const std::array<cv::Rect, 2>& seam,
                const cv::Mat1b& usable) {
  // Two neighbouring lines of a picture seldom differ by so much more than the next two.
  constexpr double kRougherBy = 1.3;
  cv::Point inward(seam[0].x == 0 ? 1 : -1, 0);
  if (seam[0].height == 1) inward = {0, seam[0].y == 0 ? 1 : -1};
  const cv::Rect inner = seam[0] + inward;
  if ((inner & cv::Rect({}, one.size())) != inner) return true;
  return cv::norm(one(seam[0]), other(seam[1]), cv::NORM_L2, usable) >
         kRougherBy * cv::norm(one(seam[0]), one(inner), cv::NORM_L2, usable);
}

// Gives `plane` the mean and the spread that `known` has along their seam.
void match_levels(const TilePlane& known, TilePlane& plane, const std::array<cv::Rect, 2>& seam, bool overlap,
                  const cv::Mat1b& usable) {
  // Tiles of 16 bits may have white levels this far apart. A bland seam could ask for any gain.
  constexpr double kLargestGain = 256;
  plane.gain = known.gain;
  plane.offset = known.offset;
  if (!overlap && !shows_step(known.values, plane.values, seam, usable)) return;
  cv::Scalar known_mean;
  cv::Scalar known_spread;
  cv::Scalar mean;
  cv::Scalar spread;
  cv::meanStdDev(known.values(seam[0]), known_mean, known_spread, usable);
  cv::meanStdDev(plane.values(seam[1]), mean, spread, usable);
  const bool has_texture = spread[0] > 0 && known_spread[0] > 0;
  const double gain = has_texture ? std::clamp(known_spread[0] / spread[0], 1 / kLargestGain, kLargestGain) : 1;
  plane.gain *= gain;
  plane.offset += known.gain * (known_mean[0] - gain * mean[0]);
}

// From the first tile outward, each time across the seam with the most usable pixels: a maximum spanning tree.
void match_all_levels(const std::vector<PlacedTile>& tiles, std::vector<TilePlane>& planes) {
  const auto usable_in = [&](std::size_t one, std::size_t other) {
    const auto seam = seam_between(tiles[one].window, tiles[other].window);
    if (seam[0].empty()) return cv::Mat1b(1, 1, std::uint8_t{0});
    return cv::Mat1b((tiles[one].frame.unusable(seam[0]) | tiles[other].frame.unusable(seam[1])) == 0);
  };
  // For each tile that is not matched yet, its best seam's usable pixels, and the matched tile across it.
  std::map<std::size_t, std::pair<int, std::size_t>> waiting;
  for (std::size_t tile = 1; tile < tiles.size(); ++tile) waiting[tile] = {0, 0};
  for (std::size_t last = 0; !waiting.empty(); waiting.erase(last)) {
    for (auto& [tile, best] : waiting) best = std::max(best, std::pair(cv::countNonZero(usable_in(last, tile)), last));
    const auto next = std::ranges::max_element(waiting, {}, [](const auto& entry) { return entry.second.first; });
    const auto [pixels, known] = next->second;
    last = next->first;
    if (pixels == 0) continue;
    const bool overlap = !(tiles[known].window & tiles[last].window).empty();
    match_levels(planes[known], planes[last], seam_between(tiles[known].window, tiles[last].window), overlap,
                 usable_in(known, last));
  }
}

// For each pixel of the frame, the tile that shows it furthest from its own edge, where tiles are often spoilt. A
// usable pixel goes before any other. -1 where there is none.
cv::Mat1s tile_of_each_pixel(const std::vector<PlacedTile>& tiles, cv::Size size) {
  cv::Mat1s owners(size, -1);
  cv::Mat1s best_depths(size, -1);
  for (int index = 0; index < std::ssize(tiles); ++index) {
    const cv::Rect& window = tiles[index].window;
    for (cv::Point pixel; pixel.y < window.height; ++pixel.y) {
      for (pixel.x = 0; pixel.x < window.width; ++pixel.x) {
        const int inside = std::min({pixel.x + 1, pixel.y + 1, window.width - pixel.x, window.height - pixel.y});
        const int depth = tiles[index].frame.unusable(pixel) == 0 ? inside : 0;
        if (depth <= best_depths(window.tl() + pixel)) continue;
        best_depths(window.tl() + pixel) = static_cast<std::int16_t>(depth);
        owners(window.tl() + pixel) = static_cast<std::int16_t>(index);
      }
    }
  }
  return owners;
}

// One channel of the whole frame. If the matched values leave the range from 0 to `white`, they are squeezed into it.
cv::Mat joined_plane(const std::vector<PlacedTile>& tiles, std::vector<TilePlane> planes, const cv::Mat1s& owners,
                     double white) {
  match_all_levels(tiles, planes);
  double low = 0;
  double high = white;
  for (std::size_t index = 0; index < tiles.size(); ++index) {
    double lowest = 0;
    double highest = 0;
    cv::minMaxLoc(planes[index].values, &lowest, &highest, nullptr, nullptr, tiles[index].frame.unusable == 0);
    low = std::min(low, planes[index].gain * lowest + planes[index].offset);
    high = std::max(high, planes[index].gain * highest + planes[index].offset);
  }
  const double squeeze = white / (high - low);
  cv::Mat whole = cv::Mat::zeros(owners.size(), planes[0].values.type());
  for (int index = 0; index < std::ssize(tiles); ++index) {
    const TilePlane& plane = planes[index];
    cv::Mat matched;
    plane.values.convertTo(matched, whole.type(), squeeze * plane.gain, squeeze * (plane.offset - low));
    matched.copyTo(whole(tiles[index].window), owners(tiles[index].window) == index);
  }
  return whole;
}

}  // namespace

Frame join_tiles(const std::vector<PlacedTile>& tiles) {
  ensure(!tiles.empty() && tiles.size() <= INT16_MAX, "a frame has tiles, and they can be counted");
  cv::Rect whole;
  int channels = 1;
  for (const PlacedTile& tile : tiles) {
    whole |= tile.window;
    channels = std::max(channels, tile.frame.picture.channels());
  }
  ensure(whole.tl() == cv::Point(), "the tiles start at the frame's corner");
  const cv::Mat1s owners = tile_of_each_pixel(tiles, whole.size());

  Frame frame{.unusable = cv::Mat1b(whole.size(), kOutsideField), .picture_gamma = tiles[0].frame.picture_gamma};
  std::vector<TilePlane> planes(tiles.size());
  for (int index = 0; index < std::ssize(tiles); ++index) {
    const cv::Rect& window = tiles[index].window;
    tiles[index].frame.unusable.copyTo(frame.unusable(window), owners(window) == index);
    planes[index].values = tiles[index].frame.grey;
  }
  frame.grey = joined_plane(tiles, planes, owners, UINT16_MAX);

  std::vector<cv::Mat> colours;
  for (int channel = 0; channel < channels; ++channel) {
    planes.assign(tiles.size(), {});
    for (std::size_t index = 0; index < tiles.size(); ++index) {
      const cv::Mat& picture = tiles[index].frame.picture;
      cv::extractChannel(picture, planes[index].values, std::min(channel, picture.channels() - 1));
    }
    colours.push_back(joined_plane(tiles, planes, owners, UINT8_MAX));
  }
  cv::merge(colours, frame.picture);
  return frame;
}

}  // namespace shadowline
