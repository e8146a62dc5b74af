#include "planner/nearby_obstacles.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {

std::vector<ObstacleCell> obstacles_near(const DriveSpace& space, const Vec2& place, double range) {
  if (space.obstacles.empty()) return {};
  const Grid& grid = space.field.grid;
  const cv::Rect whole({}, grid.size);
  const cv::Point border(1, 1);
  const cv::Rect wanted(grid.cell_at(place + Vec2(-range, range)) - border,
                        grid.cell_at(place + Vec2(range, -range)) + 2 * border);
  const cv::Rect window = wanted & cv::Rect(-border, whole.br() + border);
  const cv::Rect on_map = window & whole;
  if (on_map.empty()) return {};
  cv::Mat1b bits(window.size(), kObstacleToEveryPart | kNearUnknown);
  space.obstacles(on_map).copyTo(bits(on_map - window.tl()));

  // Unknown ground is kept apart, or it would join all the rocks that cast it as their shadows.
  const cv::Mat1b unknown = (bits & kNearUnknown) != 0;
  cv::Mat1i labels;
  cv::Mat1i of_unknown;
  const int measured_count = cv::connectedComponents((bits != 0) & ~unknown, labels);
  cv::connectedComponents(unknown, of_unknown);
  cv::add(of_unknown, measured_count, labels, unknown);
  cv::Mat1b contrast;
  cv::morphologyEx(bits, contrast, cv::MORPH_GRADIENT, cv::Mat());
  std::vector<ObstacleCell> cells;
  for (cv::Point cell; cell.y < bits.rows; ++cell.y) {
    for (cell.x = 0; cell.x < bits.cols; ++cell.x) {
      if (bits(cell) != 0 && contrast(cell) != 0) {
        cells.push_back({grid.centre(cell + window.tl()), bits(cell), labels(cell)});
      }
    }
  }
  return cells;
}

double gap_to(const BodyPart& part, const Eigen::Isometry2d& rover_from_map, const ObstacleCell& cell) {
  if ((cell.bits & obstacle_bit(part.kind)) == 0) return kDoubleInfinity;
  const Vec2 beyond = (rover_from_map * cell.place - part.outline.center()).cwiseAbs() - part.outline.sizes() / 2;
  return beyond.cwiseMax(0).norm() + std::min(beyond.maxCoeff(), 0.0);
}

PartGap gap_between(const std::vector<BodyPart>& parts, const Eigen::Isometry2d& rover_from_map,
                    const ObstacleCell& cell) {
  PartGap gap;
  for (const BodyPart& part : parts) {
    const double distance = gap_to(part, rover_from_map, cell);
    if (distance < gap.distance) gap = {distance, part.kind};
  }
  return gap;
}

bool overlaps_obstacle(const DriveSpace& space, const Pose2& pose) {
  const std::vector<BodyPart> parts = space.rover.parts();
  return std::ranges::any_of(obstacles_near(space, pose.position, space.rover.reach()), [&](const ObstacleCell& cell) {
    return gap_between(parts, rover_from_map_at(pose), cell).distance < 0;
  });
}

}  // namespace shadowline
