#include "dem/shadow_line.h"

#include "dem/radiometry.h"
#include "dem/surface.h"

namespace shadowline {
namespace {

// A row of pixels as points of the map. `column` and `row` are the grid's, whole at cell centres.
struct PointRow {
  explicit PointRow(int width) : column(width), row(width), height(width), range(width), descent(width) {}
  std::vector<float> column, row, height, range;
  // The sine of the angle by which the line of sight points down.
  std::vector<float> descent;
  const float* parallax = nullptr;
  const std::uint8_t* kind = nullptr;
  int y = 0;
};

struct Corner {
  float column, row;
  SurfaceValues values;
};

// Calls `visit(column, row, a, b, c)` with the barycentric weights of each cell centre in a triangle.
template <typename Visit>
void for_centres_in(const Corner& a, const Corner& b, const Corner& c, cv::Size size, const Visit& visit) {
  constexpr float kSlack = 1e-4F;  // a centre on a shared edge must not fall between two triangles
  const float area = (b.column - a.column) * (c.row - a.row) - (c.column - a.column) * (b.row - a.row);
  if (std::abs(area) < 1e-9F) return;
  const int first = std::max(cvCeil(std::min({a.row, b.row, c.row}) - kSlack), 0);
  const int last = std::min(cvFloor(std::max({a.row, b.row, c.row}) + kSlack), size.height - 1);
  for (int row = first; row <= last; ++row) {
    const auto y = static_cast<float>(row);
    float low = kInfinity, high = -kInfinity;
    for (const auto& [p, q] : {std::pair(&a, &b), std::pair(&b, &c), std::pair(&c, &a)}) {
      if (y < std::min(p->row, q->row) - kSlack || y > std::max(p->row, q->row) + kSlack || p->row == q->row) continue;
      const float x = p->column + std::clamp((y - p->row) / (q->row - p->row), 0.0F, 1.0F) * (q->column - p->column);
      low = std::min(low, x);
      high = std::max(high, x);
    }
    if (low > high) continue;
    for (int column = std::max(cvCeil(low - kSlack), 0); column <= std::min(cvFloor(high + kSlack), size.width - 1);
         ++column) {
      const float dx = static_cast<float>(column) - a.column, dy = y - a.row;
      const float second = std::clamp((dx * (c.row - a.row) - dy * (c.column - a.column)) / area, 0.0F, 1.0F);
      const float third = std::clamp((dy * (b.column - a.column) - dx * (b.row - a.row)) / area, 0.0F, 1 - second);
      visit(column, row, a.values + second * (b.values - a.values) + third * (c.values - a.values));
    }
  }
}

class Intersector {
 public:
  Intersector(const Grid& grid, const PlacedView& view, const DisparityMap& map, const cv::Mat& picture,
              const ShadowLineOptions& options)
      : grid_(grid),
        view_(view),
        sigma_(map.sigma),
        picture_(picture),
        options_(options),
        feather_(feather(map.reason != kOutsideField)),
        cells_(grid.size),
        pixel_angle_(static_cast<float>(1 / view.rectification.pixels_per_radian)),
        cell_area_(static_cast<float>(grid.cell_x * grid.cell_y)) {
    for (int x = 0; x < picture.cols; ++x) {
      sine_.push_back(static_cast<float>(std::sin(view.rectification.column_angle(kLeft, x))));
      cosine_.push_back(static_cast<float>(std::cos(view.rectification.column_angle(kLeft, x))));
    }
    const Vec2 corner =
        grid.centre(-1, -1).cwiseAbs().cwiseMax(grid.centre(grid.size.width, grid.size.height).cwiseAbs());
    farthest_ = static_cast<float>(2 * (corner.norm() + view.map_from_rectified.translation.norm()));
  }

  ViewCells run(const Surface& surface) {
    PointRow upper(picture_.cols), lower(picture_.cols);
    for (int y = 0; y < picture_.rows; ++y) {
      std::swap(upper, lower);
      place_row(surface, y, lower);
      for (int x = 0; x + 1 < picture_.cols && y > 0; ++x) add_piece(upper, lower, x);
    }
    return std::move(cells_);
  }

 private:
  void place_row(const Surface& surface, int y, PointRow& points) const {
    const double around = view_.rectification.row_angle(y);
    const Pose& pose = view_.map_from_rectified;
    const Eigen::Vector3f along = pose.rotation.col(0).cast<float>();
    const Eigen::Vector3f ahead = (pose.rotation * Vec3(0, std::sin(around), std::cos(around))).cast<float>();
    const Eigen::Vector2f origin = grid_.coordinates(pose.translation.head<2>()).cast<float>();
    const auto row = [&](auto* data) { return Eigen::ArrayXf::Map(data, picture_.cols); };
    points.y = y;
    points.parallax = surface.parallax[y];
    points.kind = surface.kind[y];
    const auto sine = row(sine_.data()), cosine = row(cosine_.data());
    const auto angle = row(points.parallax).max(1e-6F);
    // The law of sines, with the cotangent as a series: exact to a float for any angle that can be matched.
    const auto cotangent =
        angle.inverse() - angle * (1.0F / 3 + angle.square() * (1.0F / 45 + angle.square() * (2.0F / 945)));
    auto range = row(points.range.data());
    range = (static_cast<float>(view_.rectification.baseline) * (cosine * cotangent + sine)).min(farthest_).max(1e-3F);
    row(points.descent.data()) = -(along.z() * sine + ahead.z() * cosine);
    row(points.column.data()) =
        origin.x() + range * (along.x() * sine + ahead.x() * cosine) / static_cast<float>(grid_.cell_x);
    row(points.row.data()) =
        origin.y() - range * (along.y() * sine + ahead.y() * cosine) / static_cast<float>(grid_.cell_y);
    row(points.height.data()) = static_cast<float>(pose.translation.z()) - range * row(points.descent.data());
  }

  SurfaceValues values_at(const PointRow& points, int x, float variance) const {
    const int channels = picture_.channels(), next = channels / 3;
    const std::uint8_t* colour = picture_.ptr(points.y) + static_cast<std::ptrdiff_t>(x) * channels;
    SurfaceValues values;
    values << points.height[x], variance, feather_(points.y, x), colour[0], colour[next], colour[next + next];
    return values;
  }

  bool is_edge(const PointRow& upper, const PointRow& lower, int x) const {
    const float *above = upper.parallax + x, *below = lower.parallax + x;
    const float sideways = std::max(std::abs(above[1] - above[0]), std::abs(below[1] - below[0]));
    const float downward = std::max(below[0] - above[0], below[1] - above[1]),
                upward = std::max(above[0] - below[0], above[1] - below[1]);
    // Level ground gains parallax / tan(descent) for each radian down the image.
    const float level = below[0] * pixel_angle_ / std::clamp(lower.descent[x], 0.1F, 0.25F);
    return std::max({sideways, upward, downward - level}) > options_.max_disparity_step * pixel_angle_ ||
           downward > options_.max_stretch * level;
  }

  // A disparity error moves the point along its line of sight. The height at a fixed place moves with it by the ratio
  // of the piece's area as the camera sees it to its area from above. Between pixels the ground is not known at all.
  float height_variance(const PointRow& points, int x, float area) const {
    constexpr float kUnseenRelief = 0.04F;  // for each metre between two pixels on the ground
    const float range = points.range[x], pixel = range * pixel_angle_,
                from_above = std::max(std::abs(area) * cell_area_, 0.2F * pixel * pixel);
    const float lever = std::max(pixel * pixel / from_above, std::max(points.descent[x], 0.1F));
    const float matching = sigma_(points.y, x) * pixel / points.parallax[x] * lever;
    return square(matching) + square(kUnseenRelief * from_above / pixel) + 1e-8F;
  }

  void add_piece(const PointRow& upper, const PointRow& lower, int x) {
    const std::uint8_t kind = std::max({upper.kind[x], upper.kind[x + 1], lower.kind[x], lower.kind[x + 1]});
    if (kind == kSurfaceNone) return;
    const std::array columns = {upper.column[x], upper.column[x + 1], lower.column[x + 1], lower.column[x]};
    const std::array rows = {upper.row[x], upper.row[x + 1], lower.row[x + 1], lower.row[x]};
    const auto lowest = [](const std::array<float, 4>& v) {
      return std::min(std::min(v[0], v[1]), std::min(v[2], v[3]));
    };
    const auto highest = [](const std::array<float, 4>& v) {
      return std::max(std::max(v[0], v[1]), std::max(v[2], v[3]));
    };
    const float west = lowest(columns), east = highest(columns), north = lowest(rows), south = highest(rows);
    if (std::min(east, south) < -0.5F || west > static_cast<float>(grid_.size.width) - 0.5F ||
        north > static_cast<float>(grid_.size.height) - 0.5F) {
      return;
    }

    const bool edge = is_edge(upper, lower, x), measured = kind == kSurfaceMatched && !edge;
    // Negative under an overhang.
    const float area =
        ((columns[2] - columns[0]) * (rows[3] - rows[1]) - (columns[3] - columns[1]) * (rows[2] - rows[0])) / 2;
    const float variance = measured ? height_variance(upper, x, area) : 0;
    if (measured && std::max(east - west, south - north) < 0.75F) {
      const int column = cvRound((west + east) / 2), row = cvRound((north + south) / 2);
      if (grid_.contains({column, row})) {
        SurfaceValues values = values_at(upper, x, variance);
        values[kHeightValue] = (upper.height[x] + upper.height[x + 1] + lower.height[x] + lower.height[x + 1]) / 4;
        CellSample& cell = cells_.at(column, row);
        const float weight = std::max(area, 0.0F);
        cell.sums += weight * values;
        cell.area += weight;
        ++cell.pieces;
      }
    }
    // Truncation is the floor here, and most pieces hold no centre.
    if (static_cast<int>(west + 0.999F) == static_cast<int>(east + 1) && west > 0) return;
    if (static_cast<int>(north + 0.999F) == static_cast<int>(south + 1) && north > 0) return;

    const auto corner = [&](const PointRow& points, int at) {
      return Corner{points.column[at], points.row[at], values_at(points, at, variance)};
    };
    const std::array corners = {corner(upper, x), corner(upper, x + 1), corner(lower, x + 1), corner(lower, x)};
    const auto visit = [&](int column, int row, const SurfaceValues& values) {
      CellSample& cell = cells_.at(column, row);
      if (measured && values[kHeightValue] > cell.top[kHeightValue]) cell.top = values;
      if (edge) cell.ceiling = std::min(cell.ceiling, values[kHeightValue]);
      if (!measured) (edge || kind == kSurfaceHidden ? cell.hidden : cell.unmatched) = true;
    };
    for_centres_in(corners[0], corners[1], corners[2], grid_.size, visit);
    for_centres_in(corners[0], corners[2], corners[3], grid_.size, visit);
  }

  const Grid& grid_;
  const PlacedView& view_;
  const cv::Mat1f& sigma_;
  const cv::Mat& picture_;
  const ShadowLineOptions& options_;
  cv::Mat1f feather_;
  ViewCells cells_;
  float pixel_angle_, cell_area_;
  // Points beyond this are far outside the grid, and are pulled in along their lines of sight.
  float farthest_ = 0;
  std::vector<float> sine_, cosine_;
};

}  // namespace

std::optional<SurfaceValues> CellSample::measured() const {
  // So many neighbouring pixels count as one error in the mean.
  constexpr float kSharedError = 4;
  // Much more area than the cell has means surfaces above each other, of which the top one counts.
  const bool layered = area > 1.6F && top[kHeightValue] > -kInfinity;
  if (pieces >= 4 && area > 0.6F && !layered) {
    SurfaceValues mean = sums / area;
    mean[kVarianceValue] /= 1 + static_cast<float>(pieces) / kSharedError;
    return mean;
  }
  if (top[kHeightValue] > -kInfinity) return top;
  return {};
}

ViewCells::ViewCells(cv::Size size)
    : size_(size),
      block_columns_(size.width / kBlockSide + 1),
      blocks_(std::size_t{block_columns_} * (size.height / kBlockSide + 1)) {}

void ViewCells::for_each(const std::function<void(cv::Point, const CellSample&)>& visit) const {
  for (unsigned block = 0; block < blocks_.size(); ++block) {
    if (!blocks_[block]) continue;
    const cv::Point corner =
        kBlockSide * cv::Point(static_cast<int>(block % block_columns_), static_cast<int>(block / block_columns_));
    for (int i = 0; i < kBlockSide * kBlockSide; ++i) {
      const cv::Point cell = corner + cv::Point(i % kBlockSide, i / kBlockSide);
      if (cell.x < size_.width && cell.y < size_.height) visit(cell, (*blocks_[block])[i]);
    }
  }
}

ViewCells intersect_verticals(const Grid& grid, const PlacedView& view, const DisparityMap& map, const cv::Mat& picture,
                              const Plane& ground_in_map, const ShadowLineOptions& options) {
  return Intersector(grid, view, map, picture, options)
      .run(complete_surface(map, view, ground_in_map, options.max_sigma));
}

}  // namespace shadowline
