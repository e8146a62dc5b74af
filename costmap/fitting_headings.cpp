// The obstacles in the space of positions and headings. Each obstacle cell stamps, onto the cells around it, the
// headings at which a rover there would come too near: a dilation for all 32 sectors at once.
#include "costmap/fitting_headings.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <span>

#include "core/parallel.h"
#include "core/types/ground.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

// A stamp reaches at most this many cells, which bounds the time for each obstacle cell. Finer cells are joined in
// blocks, which takes up to a twenty-fourth of the reach from the room beside the rover.
constexpr int kLongestStampReach = 48;
// Each sector is tried at so many intervals. Between them a corner moves less than a twentieth of its reach.
constexpr int kIntervalsPerSector = 4;
// The rows that one thread stamps at a time.
constexpr int kBandRows = 128;

// From a rectangle on a rover that stands at the origin, to an upright square, or 0 if they overlap.
double distance_between(const Box2& outline, const Mat2& map_from_rover, const Box2& square) {
  const Vec2 apart = square.center() - map_from_rover * outline.center();
  const Vec2 half_outline = outline.sizes() / 2;
  const Vec2 half_square = square.sizes() / 2;
  const Mat2 spread = map_from_rover.cwiseAbs();
  // Two convex shapes overlap unless one of their own axes separates them.
  const bool overlap_in_map = (apart.cwiseAbs() - half_square - spread * half_outline).maxCoeff() <= 0;
  const bool overlap_on_rover =
      ((map_from_rover.transpose() * apart).cwiseAbs() - half_outline - spread.transpose() * half_square).maxCoeff() <=
      0;
  if (overlap_in_map && overlap_on_rover) return 0;
  double distance = kDoubleInfinity;
  for (const auto corner : {Box2::BottomLeft, Box2::BottomRight, Box2::TopLeft, Box2::TopRight}) {
    distance = std::min({distance, square.exteriorDistance(map_from_rover * outline.corner(corner)),
                         outline.exteriorDistance(map_from_rover.transpose() * square.corner(corner))});
  }
  return distance;
}

// The headings that an obstacle in the middle cell takes from each cell around it.
class Stamp {
 public:
  Stamp(const Vec2& cell, double reach, double margin)
      : cell_(cell),
        margin_(margin),
        middle_(cvCeil(reach / cell.x()) + 1, cvCeil(reach / cell.y()) + 1),
        headings_(cv::Mat1i::zeros(2 * middle_.y + 1, 2 * middle_.x + 1)) {}

  void add(const Box2& outline) {
    constexpr int kIntervals = kSectors * kIntervalsPerSector;
    // In radians. A heading on the border of two sectors counts for both.
    constexpr double kAcrossBorder = 1e-6;
    for (int i = 0; i < kIntervals; ++i) {
      const double heading = i * 2 * kPi / kIntervals;
      add_at(outline, heading, static_cast<int>(headings_swept(heading - kAcrossBorder, 2 * kAcrossBorder)));
    }
  }

  const cv::Mat1i& headings() const { return headings_; }
  cv::Point middle() const { return middle_; }

 private:
  void add_at(const Box2& outline, double heading, int sectors) {
    const Mat2 map_from_rover = Eigen::Rotation2Dd(heading).toRotationMatrix();
    const Vec2 centre = map_from_rover * outline.center();
    const Vec2 half_bounds = map_from_rover.cwiseAbs() * outline.sizes() / 2 + Vec2::Constant(margin_) + cell_;
    const auto cell_for = [&](const Vec2& obstacle) {
      return middle_ + cv::Point(cvRound(-obstacle.x() / cell_.x()), cvRound(obstacle.y() / cell_.y()));
    };
    const cv::Point first = cell_for(centre + Vec2(half_bounds.x(), -half_bounds.y()));
    const cv::Point last = cell_for(centre - Vec2(half_bounds.x(), -half_bounds.y()));
    const cv::Rect area = cv::Rect(first, last + cv::Point(1, 1)) & cv::Rect({}, headings_.size());
    for (int y = area.y; y < area.br().y; ++y) {
      for (int x = area.x; x < area.br().x; ++x) {
        if ((headings_(y, x) & sectors) == sectors) continue;
        const Vec2 obstacle((middle_.x - x) * cell_.x(), (y - middle_.y) * cell_.y());
        if (comes_too_near(outline, map_from_rover, obstacle)) headings_(y, x) |= sectors;
      }
    }
  }

  // The rover's centre and the obstacle may each be anywhere in its cell, so the obstacle is a square of two cells.
  bool comes_too_near(const Box2& outline, const Mat2& map_from_rover, const Vec2& obstacle) const {
    const double to_middle = outline.exteriorDistance(map_from_rover.transpose() * obstacle);
    if (to_middle < margin_ + cell_.minCoeff()) return true;
    if (to_middle > margin_ + cell_.norm()) return false;
    return distance_between(outline, map_from_rover, {obstacle - cell_, obstacle + cell_}) <= margin_;
  }

  Vec2 cell_;
  double margin_;
  cv::Point middle_;
  cv::Mat1i headings_;
};

// An obstacle's cell, and the headings at which it is one.
struct StampSource {
  cv::Point cell;
  int headings = 0;
};

// The cells whose stamps cover those of all obstacles, row by row. A part that overlaps an obstacle either meets its
// edge, or lies within it and holds one of the cells that are `stride` apart. The map's surroundings, up to `border`
// away, are an obstacle too.
std::vector<StampSource> stamp_sources(const cv::Mat1i& obstacles, cv::Point border, int stride) {
  constexpr auto kAll = static_cast<int>(kEveryHeading);
  cv::Mat1i padded;
  cv::copyMakeBorder(obstacles, padded, border.y, border.y, border.x, border.x, cv::BORDER_CONSTANT, kAll);
  cv::Mat1b inside;
  cv::erode(padded == kAll, inside, cv::Mat());
  std::vector<StampSource> sources;
  for (int y = 0; y < padded.rows; ++y) {
    for (int x = 0; x < padded.cols; ++x) {
      if (padded(y, x) == 0) continue;
      const bool needed = inside(y, x) == 0 || (y % stride == 0 && x % stride == 0);
      if (needed) sources.push_back({cv::Point(x, y) - border, padded(y, x)});
    }
  }
  return sources;
}

void apply_stamps(const Stamp& stamp, const std::vector<StampSource>& sources, cv::Mat1i& blocked) {
  parallel_for((blocked.rows - 1) / kBandRows + 1, [&](int index) {
    const cv::Rect band = cv::Rect(0, index * kBandRows, blocked.cols, kBandRows) & cv::Rect({}, blocked.size());
    const auto row_of = [](const StampSource& source) { return source.cell.y; };
    const auto first = std::ranges::lower_bound(sources, band.y - stamp.middle().y, {}, row_of);
    const auto last = std::ranges::lower_bound(sources, band.br().y + stamp.middle().y, {}, row_of);
    for (const auto& [cell, headings] : std::span(first, last)) {
      const cv::Point corner = cell - stamp.middle();
      const cv::Rect area = cv::Rect(corner, stamp.headings().size()) & band;
      const int wanted = headings;
      for (int y = area.y; y < area.br().y; ++y) {
        const int* from = stamp.headings()[y - corner.y] + area.x - corner.x;
        int* to = blocked[y] + area.x;
        std::transform(from, from + area.width, to, to,
                       [=](int taken, int before) { return before | (taken & wanted); });
      }
    }
  });
}

// Each block of cells has the bits of all its cells. A block that juts over the map's edge has every bit.
cv::Mat1i joined_in_blocks(const cv::Mat1i& cells, int block) {
  if (block == 1) return cells;
  cv::Mat1i blocks = cv::Mat1i::zeros((cells.rows - 1) / block + 1, (cells.cols - 1) / block + 1);
  for (int y = 0; y < cells.rows; ++y) {
    for (int x = 0; x < cells.cols; ++x) blocks(y / block, x / block) |= cells(y, x);
  }
  if (cells.rows % block != 0) blocks.row(blocks.rows - 1) = static_cast<int>(kEveryHeading);
  if (cells.cols % block != 0) blocks.col(blocks.cols - 1) = static_cast<int>(kEveryHeading);
  return blocks;
}

// Takes from `fitting` the headings at which a part of this kind comes too near to its obstacles.
void keep_part_clear(const Grid& grid, const Obstacles& obstacles, const RoverShape& rover, PartKind kind,
                     cv::Mat1i& fitting) {
  std::vector<BodyPart> parts = rover.parts();
  std::erase_if(parts, [&](const BodyPart& part) { return part.kind != kind; });
  if (parts.empty()) return;
  const double reach = std::ranges::max(parts, {}, &BodyPart::reach).reach() + rover.margin();
  const int block = cvCeil(reach / grid.finest() / kLongestStampReach);
  const Vec2 cell = block * Vec2(grid.cell_x, grid.cell_y);
  Stamp stamp(cell, reach, rover.margin());
  double narrowest = kDoubleInfinity;
  for (const BodyPart& part : parts) {
    stamp.add(part.outline);
    narrowest = std::min(narrowest, part.outline.sizes().minCoeff() + 2 * rover.margin());
  }
  // The side of an upright square that fits into every part with its margin.
  const int stride = cvFloor(narrowest / std::numbers::sqrt2 / cell.maxCoeff()) + 1;

  cv::Mat1i cells = kind == PartKind::kWheel ? obstacles.cracks.clone() : cv::Mat1i::zeros(grid.size);
  cells.setTo(static_cast<int>(kEveryHeading), obstacles.to(kind));
  cells = joined_in_blocks(cells, block);
  cv::Mat1i blocked = cv::Mat1i::zeros(cells.size());
  apply_stamps(stamp, stamp_sources(cells, stamp.middle(), stride), blocked);
  for (int y = 0; y < fitting.rows; ++y) {
    const int* row = blocked[y / block];
    for (int x = 0; x < fitting.cols; ++x) fitting(y, x) &= ~row[block == 1 ? x : x / block];
  }
}

}  // namespace

cv::Mat1i fitting_headings(const Grid& grid, const Obstacles& obstacles, const cv::Mat1b& hazards,
                           const RoverShape& rover) {
  cv::Mat1i fitting = cv::Mat1i::zeros(grid.size);
  // On cells as large as the rover its heading makes no difference. Stamps would not suit a grid whose scale varies.
  if (grid.finest() < rover.keep_out_radius() && grid.local_scales.empty()) {
    // An operator's zone is kept at a distance whatever the heading.
    const cv::Mat1b closed = cells_within(obstacles.bad_stance, grid, rover.margin()) | (hazards & kKeptOut);
    fitting.setTo(static_cast<int>(kEveryHeading), closed == 0);
    for (const PartKind kind : {PartKind::kWheel, PartKind::kBelly, PartKind::kBody, PartKind::kPanel}) {
      keep_part_clear(grid, obstacles, rover, kind, fitting);
    }
  }
  fitting.setTo(static_cast<int>(kEveryHeading), hazards == 0);
  return fitting;
}

cv::Mat1f price_tight_places(const cv::Mat1f& cost, const cv::Mat1b& hazards, const cv::Mat1i& headings) {
  // Where a rover cannot turn freely it cannot correct its course either, so a detour of this factor is worth making.
  constexpr double kTightFactor = 2;
  cv::Mat1f tight = kTightFactor * cost;
  tight.setTo(kNan, (hazards == 0) | (headings == 0));
  return tight;
}

}  // namespace shadowline
