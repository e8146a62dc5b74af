#include "planner/reachable.h"

#include <deque>

#include "core/call.h"

namespace shadowline {
namespace {

// Some milliseconds of work.
constexpr std::size_t kVisitsPerCancelCheck = 16384;

// A breadth-first search that keeps, for each node, the lattice's headings at which the rover can leave it.
class LatticeFlood {
 public:
  LatticeFlood(const DriveSpace& space, const Vec2& anchor, const LatticeDensity& density)
      : field_(space.field), graph_(space, whole_map_, anchor, density) {}

  void run(const Endpoint& start, const std::function<bool(const Vec2&)>& visit) {
    const std::optional<int> first = graph_.node_at(graph_.position_near(start.position));
    if (!first) return;
    arrive(*first, start.heading);
    for (std::size_t visits = 1; !queue_.empty(); ++visits) {
      if (visits % kVisitsPerCancelCheck == 0) stop_if_cancelled();
      const int node = queue_.front();
      queue_.pop_front();
      if (!visit(graph_.place_of(node))) return;
      leave(node);
    }
  }

 private:
  bool can_face(int node, int heading) const { return (facings_[node] >> heading & 1U) != 0; }

  void arrive(int node, std::optional<double> angle) {
    facings_.resize(graph_.node_count());
    const HeadingSet room = field_.headings_at(graph_.cell_of(node));
    const std::uint32_t before = facings_[node];
    for (int heading = 0; heading < graph_.heading_count(); ++heading) {
      const double wanted = graph_.angle_of(heading);
      if (room == kEveryHeading || holds_all(room, headings_between(angle.value_or(wanted), wanted))) {
        facings_[node] |= 1U << heading;
      }
    }
    if (facings_[node] != before) queue_.push_back(node);
  }

  void leave(int node) {
    for (int direction = 0; direction < graph_.heading_count(); ++direction) {
      const std::optional<int> next = graph_.neighbour(node, direction);
      if (!next) continue;
      facings_.resize(graph_.node_count());
      for (const int heading : {direction, graph_.opposite(direction)}) {
        if (!can_face(node, heading) || can_face(*next, heading)) continue;
        if (graph_.fits(graph_.edge(node, direction, *next), heading)) arrive(*next, graph_.angle_of(heading));
      }
    }
  }

  const CostField& field_;
  const Corridor whole_map_;
  LatticeGraph graph_;
  // For each node, a bit for each of the lattice's headings.
  std::vector<std::uint32_t> facings_;
  std::deque<int> queue_;
};

}  // namespace

void visit_reachable(const DriveSpace& space, const Endpoint& start, const LatticeDensity& density,
                     const std::function<bool(const Vec2&)>& visit) {
  LatticeFlood(space, start.position, density).run(start, visit);
}

bool can_get_away(const DriveSpace& space, const Pose2& pose) {
  // In rover lengths. A narrow lane that goes on for so long is a way, and no pocket.
  constexpr double kGoodWay = 2;
  if (!space.field.fits(pose)) return false;
  bool away = false;
  visit_reachable(space, {pose.position, pose.heading}, usual_density(space), [&](const Vec2& place) {
    away = space.field.can_turn_at(place) || (place - pose.position).norm() > kGoodWay * space.rover.length;
    return !away;
  });
  return away;
}

}  // namespace shadowline
