#include "sim/landscape.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/parallel.h"
#include "sim/relief.h"

namespace shadowline {
namespace {

// A seed's independent streams of random numbers. sim/site.cpp goes on from these.
constexpr std::uint64_t kReliefStream = 1;
constexpr std::uint64_t kTextureStream = 2;

// The sides of the blocks that a ray may skip, in cells: large ones high above the ground, and small ones near it.
constexpr std::array kBlockCells = {32, 4};
// A steep ray is stepped as if it moved at least this far sideways for each metre, or one step would be endless.
constexpr double kLeastSidewaysRate = 0.2;
// Beyond the grid, a ray that falls less for each metre meets the plain too far away to matter, and sees the sky.
constexpr double kLeastFallToPlain = 1e-4;
// An eighth of a cell is straight enough to interpolate in.
constexpr int kHitBisections = 3;

// The look of the ground is chosen by eye. Level ground has a brightness of about a half, and shadows keep some detail.
constexpr double kSkyLight = 0.12;
constexpr double kSunLight = 0.45;
// In metres. A ray to the sun starts this high, so that the ground does not shade itself.
constexpr double kShadowRayLift = 0.004;
// Broad patches of lighter and darker soil: their contrast, their longest period in cells, and their octaves' falloff.
constexpr double kPatchContrast = 0.06;
constexpr int kLongestPatch = 32;
constexpr double kPatchFalloff = 0.6;

// Fine markings, for stereo to match. The side of a tile is a power of two, and the finest cell is in metres.
constexpr double kMarkingContrast = 0.1;
constexpr int kMarkingTileSide = 512;
constexpr double kMarkingCell = 0.003;
constexpr int kMarkingOctaves = 3;
// Markings fade out as their cells shrink towards this many footprints. Finer ones would alias.
constexpr double kMarkingCellInFootprints = 1.5;
// Height moves the place in a tile by these shares, so that rock faces have markings too.
constexpr double kMarkingShearX = 0.6;
constexpr double kMarkingShearY = 0.4;
// The tiles are turned off the map's axes, and each octave is shifted by some cells, so that no lattice shows.
constexpr double kMarkingCosine = 0.8;
constexpr double kMarkingSine = 0.6;
constexpr int kMarkingShiftPerOctave = 37;

// Bilinear, in a square tile that repeats and whose side is a power of two.
float sample_tiled(const cv::Mat1f& tile, double x, double y) {
  const auto wrap = [&](int index) { return index & (tile.cols - 1); };
  const int column = cvFloor(x);
  const int row = cvFloor(y);
  const auto across = static_cast<float>(x - column);
  const auto down = static_cast<float>(y - row);
  const auto along_row = [&](const float* values) {
    return values[wrap(column)] + across * (values[wrap(column + 1)] - values[wrap(column)]);
  };
  const float above = along_row(tile[wrap(row)]);
  const float below = along_row(tile[wrap(row + 1)]);
  return above + down * (below - above);
}

// The highest ground in and next to each block of `side` × `side` cells.
cv::Mat1f block_tops(const cv::Mat1f& heights, int side) {
  cv::Mat1f tops(heights.rows / side + 1, heights.cols / side + 1, -kInfinity);
  for (int y = 0; y < heights.rows; ++y) {
    for (int x = 0; x < heights.cols; ++x) tops(y / side, x / side) = std::max(tops(y / side, x / side), heights(y, x));
  }
  cv::dilate(tops, tops, cv::Mat());
  return tops;
}

// By central differences; the border repeats.
Vec3 cell_normal(const Grid& grid, const cv::Mat1f& heights, int x, int y) {
  const float west = heights(y, std::max(x - 1, 0));
  const float east = heights(y, std::min(x + 1, heights.cols - 1));
  const float north = heights(std::max(y - 1, 0), x);
  const float south = heights(std::min(y + 1, heights.rows - 1), x);
  return Vec3((west - east) / grid.cell_x, (south - north) / grid.cell_y, 2).normalized();
}

// Lambert's law, exposed so that level ground is as bright under any sun.
double illumination(double cosine_to_sun, const Vec3& sun) {
  return kSkyLight + kSunLight * std::max(cosine_to_sun, 0.0) / sun.z();
}

bool within_cells(const cv::Mat& cells, const Vec2& at) {
  return at.minCoeff() >= 0 && at.x() < cells.cols && at.y() < cells.rows;
}

// A ray over a grid, as functions of the distance along it.
struct GridRay {
  GridRay(const Ray& ray, const Grid& grid)
      : start(grid.coordinates(ray.origin.head<2>())),
        cells_per_metre(ray.direction.x() / grid.cell_x, -ray.direction.y() / grid.cell_y),
        start_height(ray.origin.z()),
        fall(-ray.direction.z()),
        cell_step(1 / std::max(cells_per_metre.lpNorm<Eigen::Infinity>(), kLeastSidewaysRate / grid.finest())) {}

  Vec2 column_and_row(double distance) const { return start + distance * cells_per_metre; }
  double height(double distance) const { return start_height - distance * fall; }
  double clearance(const cv::Mat1f& heights, double distance) const {
    const Vec2 at = column_and_row(distance);
    return height(distance) - interpolate(heights, at.x(), at.y());
  }

  Vec2 start;
  Vec2 cells_per_metre;
  double start_height;
  // For each metre along it.
  double fall;
  // The distance in which it crosses at most one cell.
  double cell_step;
};

// How much further the ray is sure to stay above the ground, going by the blocks around it; 0 if they cannot tell.
double free_distance(const GridRay& ray, double distance, const std::array<cv::Mat1f, 2>& tops) {
  const Vec2 at = ray.column_and_row(distance);
  double free = 0;
  // Unrolled, it divides by constants, which is much quicker.
#pragma GCC unroll 2
  for (std::size_t level = 0; level < kBlockCells.size(); ++level) {
    if (free >= ray.cell_step) break;
    const int side = kBlockCells[level];
    const double room =
        ray.height(distance) - tops[level](static_cast<int>(at.y()) / side, static_cast<int>(at.x()) / side);
    if (room <= 0) continue;
    free = (side - 1) * ray.cell_step;
    if (ray.fall > 0) free = std::min(free, room / ray.fall);
  }
  return free;
}

// Where the ray meets the ground, between a distance at which it is above and one at which it is below.
double refine_hit(const GridRay& ray, const cv::Mat1f& heights, double above, double below) {
  double clearance_above = ray.clearance(heights, above);
  double clearance_below = ray.clearance(heights, below);
  for (int step = 0; step < kHitBisections; ++step) {
    const double middle = (above + below) / 2;
    const double clearance = ray.clearance(heights, middle);
    if (clearance > 0) {
      above = middle;
      clearance_above = clearance;
    } else {
      below = middle;
      clearance_below = clearance;
    }
  }
  if (clearance_above <= clearance_below) return below;
  return above + (below - above) * std::clamp(clearance_above / (clearance_above - clearance_below), 0.0, 1.0);
}

}  // namespace

Landscape::Landscape(const LandscapeOptions& options, std::uint64_t seed) : grid_(relief_grid(options)) {
  Random random(seed, kReliefStream);
  heights_ = random_relief(options, random);
  prepare(options, seed);
}

Landscape::Landscape(const Grid& grid, cv::Mat1f heights, const LandscapeOptions& options, std::uint64_t seed)
    : grid_(grid), heights_(std::move(heights)) {
  ensure(!heights_.empty() && heights_.size() == grid_.size, "a landscape's heights fill its grid");
  prepare(options, seed);
}

void Landscape::prepare(const LandscapeOptions& options, std::uint64_t seed) {
  cv::minMaxLoc(heights_, nullptr, &highest_);
  for (std::size_t level = 0; level < tops_.size(); ++level) tops_[level] = block_tops(heights_, kBlockCells[level]);

  Random random(seed, kTextureStream);
  light_ = 1 + kPatchContrast * options.texture * fractal_noise(grid_.size, kLongestPatch, kPatchFalloff, random);
  sun_ = rotation_z(options.sun_heading) * rotation_y(-options.sun_elevation) * Vec3::UnitX();
  apply_sunlight();
  for (cv::Mat1f& tile : markings_) {
    tile = kMarkingContrast * options.texture * white_noise({kMarkingTileSide, kMarkingTileSide}, random);
  }
}

void Landscape::apply_sunlight() {
  plain_light_ = illumination(sun_.z(), sun_);
  parallel_for(light_.rows, [&](int y) {
    for (int x = 0; x < light_.cols; ++x) {
      const Vec2 place = grid_.centre(x, y);
      const Ray to_sun{Vec3(place.x(), place.y(), heights_(y, x) + kShadowRayLift), sun_};
      const bool shaded = cast(to_sun).has_value();
      light_(y, x) *= static_cast<float>(illumination(shaded ? 0 : cell_normal(grid_, heights_, x, y).dot(sun_), sun_));
    }
  });
}

double Landscape::height(const Vec2& place) const {
  const Vec2 at = grid_.coordinates(place);
  return interpolate(heights_, at.x(), at.y());
}

// Marches along the ray: by whole blocks where it is above their tops, and otherwise cell by cell.
std::optional<double> Landscape::cast(const Ray& ray) const {
  const GridRay path(ray, grid_);
  // Nothing is in the way until it has come down to the highest ground.
  double distance = path.fall > 0 ? std::max((path.start_height - highest_) / path.fall, 0.0) : 0;
  for (;;) {
    if (path.fall <= 0 && path.height(distance) > highest_) return std::nullopt;
    if (!within_cells(heights_, path.column_and_row(distance))) {
      // Beyond the grid lies a plain at the height of its border.
      if (path.fall > kLeastFallToPlain) {
        return distance + std::max(path.clearance(heights_, distance), 0.0) / path.fall;
      }
      return std::nullopt;
    }
    const double free = free_distance(path, distance, tops_);
    const double next = distance + std::max(free, path.cell_step);
    if (free < path.cell_step && path.clearance(heights_, next) <= 0) return refine_hit(path, heights_, distance, next);
    distance = next;
  }
}

float Landscape::brightness(const Vec3& point, double footprint) const {
  const Vec2 at = grid_.coordinates(point.head<2>());
  const float light = within_cells(light_, at) ? interpolate(light_, at.x(), at.y()) : static_cast<float>(plain_light_);
  return light * (1 + marking(point, footprint));
}

double Landscape::brightness_of_face(const Vec3& point, double cosine_to_sun, double footprint) const {
  return illumination(cosine_to_sun, sun_) * (1 + marking(point, footprint));
}

// A few octaves of noise from the footprint up. The finest fades out and the coarsest in as the footprint grows.
float Landscape::marking(const Vec3& point, double footprint) const {
  const double finest = std::max(std::log2(kMarkingCellInFootprints * footprint / kMarkingCell), 0.0);
  const int first = static_cast<int>(finest);
  float sum = 0;
  for (int octave = first; octave < first + kMarkingOctaves; ++octave) {
    const double cells_per_metre = std::ldexp(1 / kMarkingCell, -octave);
    const double x = (point.x() + kMarkingShearX * point.z()) * cells_per_metre;
    const double y = (point.y() + kMarkingShearY * point.z()) * cells_per_metre;
    const double column = kMarkingCosine * x + kMarkingSine * y + kMarkingShiftPerOctave * octave;
    const double row = kMarkingCosine * y - kMarkingSine * x;
    const double weight = std::min({octave + 1 - finest, finest + (kMarkingOctaves - 1) - octave, 1.0});
    sum += static_cast<float>(weight) * sample_tiled(markings_[octave % markings_.size()], column, row);
  }
  return sum;
}

}  // namespace shadowline
