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

  cv::Mat1i labels;
  cv::connectedComponents(bits != 0, labels);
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

PartGap gap_between(const std::vector<BodyPart>& parts, const Eigen::Isometry2d& rover_from_map,
                    const ObstacleCell& cell) {
  const Vec2 on_rover = rover_from_map * cell.place;
  PartGap gap;
  for (const BodyPart& part : parts) {
    if ((cell.bits & obstacle_bit(part.kind)) == 0) continue;
    const Vec2 beyond = (on_rover - part.outline.center()).cwiseAbs() - part.outline.sizes() / 2;
    const double distance = beyond.cwiseMax(0).norm() + std::min(beyond.maxCoeff(), 0.0);
    if (distance < gap.distance) gap = {distance, part.kind};
  }
  return gap;
}

}  // namespace shadowline
