#include "sim/landscape.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

constexpr double kLandscapeCell = 0.0125;
constexpr std::array kBlockCells = {32, 4};
constexpr int kMarkingSide = 512;
constexpr double kMarkingCell = 0.003;

cv::Mat1f white_noise(cv::Size size, Random& random) {
  cv::Mat1f noise(size);
  for (float& value : noise) value = static_cast<float>(random.uniform(-1.732, 1.732));
  return noise;
}

// Octaves of noise from `longest` cells down, each `falloff` times as strong as the one before.
cv::Mat1f fractal_noise(cv::Size size, int longest, double falloff, Random& random) {
  cv::Mat1f sum = white_noise(size / longest + cv::Size(3, 3), random);
  double strength = 1;
  for (int period = longest / 2; period >= 1; period /= 2) {
    cv::pyrUp(sum, sum);
    strength *= falloff;
    sum += strength * white_noise(sum.size(), random);
  }
  return sum(cv::Rect({}, size)).clone();
}

// Calls `shape(offset, height)` for each cell within `reach` of `centre`.
void stamp(const Grid& grid, cv::Mat1f& heights, const Vec2& centre, double reach,
           const std::function<void(const Vec2&, float&)>& shape) {
  const cv::Rect area =
      cv::Rect(grid.cell_at(centre + Vec2(-reach, reach)), grid.cell_at(centre + Vec2(reach, -reach))) &
      cv::Rect({}, grid.size);
  for (int y = area.y; y < area.br().y; ++y) {
    for (int x = area.x; x < area.br().x; ++x) shape(grid.centre(x, y) - centre, heights(y, x));
  }
}

Vec2 polar(double length, double angle) { return length * Vec2(std::cos(angle), std::sin(angle)); }

void add_crater(const Grid& grid, cv::Mat1f& heights, double site_radius, Random& random) {
  const double radius = random.uniform(0.05, 0.13) * site_radius, depth = radius * random.uniform(0.2, 0.35);
  const double distance = random.uniform(0.45, 0.85) * site_radius;
  stamp(grid, heights, polar(distance, random.uniform(0, 2 * kPi)), 2 * radius, [&](const Vec2& offset, float& height) {
    const double r = offset.norm() / radius;
    height += static_cast<float>(depth * (r < 1 ? 1.2 * r * r - 1 : 0.2 * std::pow(std::max(2 - r, 0.0), 4)));
  });
}

// A dome cut by a few planes.
void add_rock(const Grid& grid, cv::Mat1f& heights, const cv::Mat1f& ground, const LandscapeOptions& options,
              Random& random) {
  const double x = random.uniform(-options.radius, options.radius);
  const Vec2 centre(x, random.uniform(-options.radius, options.radius));
  const double radius = std::min(0.03 * std::pow(1 - random.uniform(), -1 / 1.7), options.largest_rock) / 2;
  const double top = radius * random.uniform(0.7, 1.3);
  std::array<Vec2, 5> facets;
  for (Vec2& facet : facets) facet = polar(1, random.uniform(0, 2 * kPi));
  if (centre.norm() < 1 + 5 * radius) return;  // the lander needs room
  const double base = ground(grid.cell_at(centre));
  stamp(grid, heights, centre, 1.2 * radius, [&](const Vec2& offset, float& height) {
    double rise = 1 - offset.squaredNorm() / square(radius);
    if (rise <= 0) return;
    rise = std::sqrt(rise);
    for (const Vec2& facet : facets) rise = std::min(rise, 1.2 - facet.dot(offset) / radius);
    height = std::max(height, static_cast<float>(base + top * rise));
  });
}

float sample_tiled(const cv::Mat1f& tile, double x, double y) {
  const auto mask = static_cast<unsigned>(tile.cols - 1);
  const int column = cvFloor(x), row = cvFloor(y);
  const auto across = static_cast<float>(x - column), down = static_cast<float>(y - row);
  const float *above = tile[static_cast<int>(row & mask)], *below = tile[static_cast<int>((row + 1) & mask)];
  const unsigned first = column & mask, second = (column + 1) & mask;
  const float top = above[first] + across * (above[second] - above[first]);
  return top + down * (below[first] + across * (below[second] - below[first]) - top);
}

}  // namespace

Landscape::Landscape(const LandscapeOptions& options, std::uint64_t seed)
    : grid_(square_grid(std::max(kLandscapeCell, options.radius / 1000), 1.25 * options.radius)) {
  Random random(seed, 1);
  heights_ = fractal_noise(grid_.size, 256, 0.42, random);
  cv::Scalar mean, deviation;
  cv::meanStdDev(heights_, mean, deviation);
  heights_ = (heights_ - heights_(grid_.cell_at(Vec2::Zero()))) * (options.relief / deviation[0]);
  for (int crater = 0; crater < options.craters; ++crater) add_crater(grid_, heights_, options.radius, random);
  stamp(grid_, heights_, Vec2::Zero(), 2 * options.radius, [&](const Vec2& place, float& height) {
    const double fade = std::clamp(5 - 4.05 * place.lpNorm<Eigen::Infinity>() / options.radius, 0.0, 1.0);
    height *= static_cast<float>(fade * fade * (3 - 2 * fade));
  });
  const cv::Mat1f ground = heights_.clone();
  for (int rock = cvRound(options.rock_density * square(2 * options.radius)); rock > 0; --rock) {
    add_rock(grid_, heights_, ground, options, random);
  }
  prepare(options, seed);
}

Landscape::Landscape(const Grid& grid, cv::Mat1f heights, const LandscapeOptions& options, std::uint64_t seed)
    : grid_(grid), heights_(std::move(heights)) {
  prepare(options, seed);
}

void Landscape::prepare(const LandscapeOptions& options, std::uint64_t seed) {
  cv::minMaxLoc(heights_, nullptr, &highest_);
  for (std::size_t level = 0; level < tops_.size(); ++level) {
    const int side = kBlockCells[level];
    cv::Mat1f& top = tops_[level] = cv::Mat1f(heights_.rows / side + 1, heights_.cols / side + 1, -kInfinity);
    for (int y = 0; y < heights_.rows; ++y) {
      for (int x = 0; x < heights_.cols; ++x) {
        top(y / side, x / side) = std::max(top(y / side, x / side), heights_(y, x));
      }
    }
    cv::dilate(top, top, cv::Mat());
  }
  const Vec3 sun = rotation_z(options.sun_heading) * rotation_y(-options.sun_elevation) * Vec3::UnitX();
  Random random(seed, 2);
  light_ = 1 + 0.06 * options.texture * fractal_noise(grid_.size, 32, 0.6, random);
  const auto lit = [&](double cosine) { return 0.12 + 0.45 * std::max(cosine, 0.0) / sun.z(); };
  plain_light_ = lit(sun.z());
  parallel_for(light_.rows, [&](int y) {
    for (int x = 0; x < light_.cols; ++x) {
      const Vec3 normal =
          Vec3((heights_(y, std::max(x - 1, 0)) - heights_(y, std::min(x + 1, light_.cols - 1))) / grid_.cell_x,
               (heights_(std::min(y + 1, light_.rows - 1), x) - heights_(std::max(y - 1, 0), x)) / grid_.cell_y, 2)
              .normalized();
      const Vec2 place = grid_.centre(x, y);
      const bool shaded = cast({{place.x(), place.y(), heights_(y, x) + 0.004}, sun}).has_value();
      light_(y, x) *= static_cast<float>(lit(shaded ? 0 : normal.dot(sun)));
    }
  });
  for (cv::Mat1f& tile : markings_) tile = 0.1 * options.texture * white_noise({kMarkingSide, kMarkingSide}, random);
}

double Landscape::height(const Vec2& place) const {
  const Vec2 at = grid_.coordinates(place);
  return interpolate(heights_, at.x(), at.y());
}

std::optional<double> Landscape::cast(const Ray& ray) const {
  const Vec2 start = grid_.coordinates(ray.origin.head<2>());
  const Vec2 pace(ray.direction.x() / grid_.cell_x, -ray.direction.y() / grid_.cell_y);
  const double fall = -ray.direction.z(), per_cell = 1 / std::max(pace.lpNorm<Eigen::Infinity>(), 0.2 / grid_.finest());
  const auto clearance = [&](double t) {
    return ray.origin.z() - t * fall - interpolate(heights_, start.x() + t * pace.x(), start.y() + t * pace.y());
  };
  double t = fall > 0 ? std::max((ray.origin.z() - highest_) / fall, 0.0) : 0, before = t;
  for (;; before = t) {
    const Vec2 at = start + t * pace;
    const double z = ray.origin.z() - t * fall;
    if (fall <= 0 && z > highest_) return {};
    if (!(at.minCoeff() >= 0 && at.x() < heights_.cols && at.y() < heights_.rows)) {
      return fall > 1e-4 ? std::optional(t + std::max(clearance(t), 0.0) / fall) : std::nullopt;
    }
    double skip = 0;
    for (std::size_t level = 0; level < tops_.size() && skip < per_cell; ++level) {
      const double room = z - tops_[level](static_cast<int>(at.y()) / kBlockCells[level],
                                           static_cast<int>(at.x()) / kBlockCells[level]);
      if (room > 0) skip = std::min((kBlockCells[level] - 1) * per_cell, fall > 0 ? room / fall : 1e9);
    }
    t += std::max(skip, per_cell);
    if (skip < per_cell && clearance(t) <= 0) break;
  }
  double above = clearance(before), below = clearance(t);
  for (int step = 0; step < 3; ++step) {
    const double middle = (before + t) / 2, room = clearance(middle);
    (room > 0 ? before : t) = middle;
    (room > 0 ? above : below) = room;
  }
  return above > below ? before + (t - before) * std::clamp(above / (above - below), 0.0, 1.0) : t;
}

float Landscape::brightness(const Vec3& point, double footprint) const {
  const Vec2 at = grid_.coordinates(point.head<2>());
  const bool inside = at.minCoeff() >= 0 && at.x() < light_.cols && at.y() < light_.rows;
  // Three octaves around the footprint, faded in and out by it. Height enters so that rock faces have markings too.
  const double octave = std::max(std::log2(1.5 * footprint / kMarkingCell), 0.0);
  const int first = static_cast<int>(octave);
  float marks = 0;
  for (int level = first; level < first + 3; ++level) {
    const double scale = std::ldexp(1 / kMarkingCell, -level), x = (point.x() + 0.6 * point.z()) * scale,
                 y = (point.y() + 0.4 * point.z()) * scale;
    const double weight = std::min({level + 1 - octave, octave + 2 - level, 1.0});
    const cv::Mat1f& tile = markings_[level % 3];
    marks += static_cast<float>(weight) * sample_tiled(tile, 0.8 * x + 0.6 * y + 37 * level, 0.8 * y - 0.6 * x);
  }
  return (inside ? interpolate(light_, at.x(), at.y()) : static_cast<float>(plain_light_)) * (1 + marks);
}

}  // namespace shadowline
