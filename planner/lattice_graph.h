#pragma once

#include <array>
#include <optional>
#include <vector>

#include "planner/drive_space.h"

namespace shadowline {

// Blocks of cells, of which only the open ones are searched.
struct Corridor {
  // A block's side, in cells.
  int block = 1;
  // Non-zero at each open block. If it is empty, all are open.
  cv::Mat1b open;
  // The share by which the route may cost more than the best within them. A little saves trying most headings.
  float slack = 0;

  bool contains(cv::Point cell) const { return open.empty() || open(cell.y / block, cell.x / block) != 0; }
};

struct LatticeDensity {
  // In cells, between positions.
  int spacing = 1;
  // With this, 32 headings, one in each sector. Without, 16: to the eight neighbours, and the knight's moves between.
  bool every_sector = false;
};

// The spacing of `path_spacing`, with 16 headings.
LatticeDensity usual_density(const DriveSpace& space);
// For a gap that the usual positions step over, or that their headings do not line up with.
LatticeDensity fine_density(const DriveSpace& space);

// The positions that the lattice search can reach, and the straight moves between them. A node is numbered and a move
// priced when it is first asked for, so that time and memory go with the corridor and not with the map.
class LatticeGraph {
 public:
  static constexpr int kMostHeadings = kSectors;

  // A straight move to a neighbour.
  struct Edge {
    // For driving forward. Infinite if the way is blocked.
    float cost = kNotPriced;
    // Those that fit all along it.
    HeadingSet headings = 0;
  };

  // `anchor` is one of the positions. Keeps references to the space and the corridor.
  LatticeGraph(const DriveSpace& space, const Corridor& corridor, const Vec2& anchor, const LatticeDensity& density);

  int heading_count() const { return static_cast<int>(moves_.size()); }
  int opposite(int heading) const { return (heading + heading_count() / 2) & (heading_count() - 1); }
  // In positions, along a row or a column.
  int longest_step() const { return longest_step_; }
  // In the map, in radians.
  double angle_of(int heading) const { return moves_[heading].angle; }
  double length_of(int heading) const { return moves_[heading].length; }
  // Whether the rover can drive an edge while it faces this way.
  bool fits(const Edge& edge, int heading) const { return holds_all(edge.headings, moves_[heading].sector); }

  // The lattice position at a place, or just before it.
  cv::Point position_near(const Vec2& place) const { return (field_.grid.cell_at(place) - origin_) / spacing_; }
  // Empty if the position is off the map, unusable or outside the corridor. Nodes are numbered from 0 without gaps.
  std::optional<int> node_at(cv::Point position);
  std::optional<int> neighbour(int node, int heading) { return node_at(positions_[node] + moves_[heading].step); }
  int node_count() const { return static_cast<int>(positions_.size()); }

  cv::Point cell_of(int node) const { return origin_ + spacing_ * positions_[node]; }
  Vec2 place_of(int node) const;
  // From `node` to `next`, its neighbour at that heading.
  Edge edge(int node, int heading, int next);

 private:
  struct Move {
    // In positions.
    cv::Point step;
    double angle = 0;
    HeadingSet sector = 0;
    // In metres.
    double length = 0;
    // In cells from the move's start: those along it, and those under the left and right wheels half way.
    std::vector<Crossing> centre_line;
    std::array<cv::Point, 2> sides;
  };
  static constexpr float kNotPriced = -1;
  static constexpr int kNotVisited = -1;
  static constexpr int kClosed = -2;

  Edge price(cv::Point from, const Move& move) const;

  const CostField& field_;
  const Corridor& corridor_;
  int spacing_;
  // The cell of position (0, 0), and where in its cell each position lies, in columns and rows from the centre.
  cv::Point origin_;
  Vec2 within_cell_;
  int longest_step_ = 0;
  // Once round the compass: the second half is the first reversed.
  std::vector<Move> moves_;
  // For each position its node, `kNotVisited` or `kClosed`.
  cv::Mat1i node_numbers_;
  std::vector<cv::Point> positions_;
  // For each node, those of the first half of the moves. The others are a neighbour's in reverse.
  std::vector<Edge> edges_;
};

inline std::optional<int> LatticeGraph::node_at(cv::Point position) {
  if (!cv::Rect(0, 0, node_numbers_.cols, node_numbers_.rows).contains(position)) return {};
  int& number = node_numbers_(position);
  if (number == kNotVisited) {
    const cv::Point cell = origin_ + spacing_ * position;
    if (field_.usable(cell) && corridor_.contains(cell)) {
      number = node_count();
      positions_.push_back(position);
      edges_.resize(edges_.size() + moves_.size() / 2);
    } else {
      number = kClosed;
    }
  }
  if (number == kClosed) return {};
  return number;
}

inline LatticeGraph::Edge LatticeGraph::edge(int node, int heading, int next) {
  const int half = heading_count() / 2;
  const bool reversed = heading >= half;
  const int from = reversed ? next : node;
  const int move = reversed ? heading - half : heading;
  Edge& known = edges_[static_cast<std::size_t>(from) * half + move];
  if (known.cost == kNotPriced) known = price(cell_of(from), moves_[move]);
  return known;
}

}  // namespace shadowline
