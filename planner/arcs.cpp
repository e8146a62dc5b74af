#include "planner/arcs.h"

#include <algorithm>
#include <array>

namespace shadowline {
namespace {

using Motions = std::vector<Motion>;

// Arcs are tried at these shares of the widest one that there is room for.
constexpr std::array kRadiusShares = {1.0, 0.5, 0.25};
// In rover lengths. A wider arc slips hardly less, and would only take more chords.
constexpr double kWidestArc = 4;
// A smaller turn is not worth an arc, and a larger one cuts its corner too deeply.
constexpr double kSmallestArcTurn = radians(2);
constexpr double kLargestArcTurn = radians(120);
// A way with an arc is shorter and has no stop, so it is taken even if its price is this many times the corner's. That
// is less than the noise of a cost map, which would else decide.
constexpr double kArcPreference = 1.01;
// In metres and radians: what is left of a motion that an arc has used up.
constexpr double kUsedUp = 1e-9;
// In rover radii. Chords may stray this far even for a rover that is said to know its place exactly.
constexpr double kLeastSagitta = 0.02;

bool is_point_turn(const Motion& motion) { return motion.length == 0; }
bool is_line(const Motion& motion) { return motion.turn == 0; }

Pose2 end_of(Pose2 pose, std::span<const Motion> motions) {
  for (const Motion& motion : motions) pose = motion.from(pose);
  return pose;
}

// The same way, driven from its end.
Motions undone(Motions motions) {
  std::ranges::reverse(motions);
  for (Motion& motion : motions) motion = {-motion.length, -motion.turn};
  return motions;
}

// For a line, a point turn and a line: the arcs that touch both lines, with what is left of those.
std::vector<Motions> fillets(const Motions& corner, double share_of_second, double widest) {
  const double turn = corner[1].turn;
  const double sense = std::copysign(1.0, corner[0].length);
  const double tangent_per_radius = std::tan(std::abs(turn) / 2);
  const double room = std::min(sense * corner[0].length, share_of_second * sense * corner[2].length);
  if (room <= 0 || std::abs(turn) > kLargestArcTurn) return {};
  std::vector<Motions> ways;
  for (const double share : kRadiusShares) {
    const double radius = share * std::min(room / tangent_per_radius, widest);
    const double cut = sense * radius * tangent_per_radius;
    ways.push_back({{corner[0].length - cut}, {sense * radius * std::abs(turn), turn}, {corner[2].length - cut}});
  }
  return ways;
}

// For a point turn and a line: an arc and its tangent to the same place, and the point turn back to the line's heading.
std::vector<Motions> lead_ins(const Motion& turn, const Motion& line, double widest) {
  // In a frame in which the rover drives forward and turns left, so that the arc's centre is at (0, radius).
  const double angle = std::abs(turn.turn);
  const Vec2 end = std::abs(line.length) * Vec2(std::cos(angle), std::sin(angle));
  if (angle > kLargestArcTurn) return {};
  const double sense = std::copysign(1.0, line.length);
  std::vector<Motions> ways;
  for (const double share : kRadiusShares) {
    // The widest arc ends on the place itself.
    const double radius = share * std::min(end.squaredNorm() / (2 * end.y()), widest);
    const Vec2 from_centre = end - Vec2(0, radius);
    const double tangent = std::sqrt(std::max(from_centre.squaredNorm() - square(radius), 0.0));
    const double swept = heading_of(from_centre) + std::atan2(radius, tangent);
    if (swept <= 0 || swept > kLargestArcTurn) continue;
    const double arc_turn = std::copysign(swept, turn.turn);
    ways.push_back({{sense * radius * swept, arc_turn}, {sense * tangent}, {.turn = turn.turn - arc_turn}});
  }
  return ways;
}

class TurnRounder {
 public:
  TurnRounder(const DriveSpace& space, const Pose2& start, Motions motions, bool any_final_heading)
      : space_(space),
        start_(start),
        motions_(std::move(motions)),
        any_final_heading_(any_final_heading),
        widest_(std::max(kWidestArc * space.rover.length, space.rover.min_turn_radius)) {}

  Motions run() {
    if (motions_.size() >= 2 && is_worth_an_arc(motions_[0]) && is_line(motions_[1])) round_off_first_turn();
    if (motions_.size() >= 2 && is_worth_an_arc(motions_.back()) && is_line(motions_.end()[-2])) round_off_last_turn();
    for (std::size_t i = 1; i + 1 < motions_.size(); ++i) {
      if (is_line(motions_[i - 1]) && is_worth_an_arc(motions_[i]) && is_line(motions_[i + 1])) i = round_off_corner(i);
    }
    return motions_;
  }

 private:
  static bool is_worth_an_arc(const Motion& motion) {
    return is_point_turn(motion) && std::abs(motion.turn) >= kSmallestArcTurn;
  }

  void round_off_first_turn() {
    std::vector<Motions> ways = lead_ins(motions_[0], motions_[1], widest_);
    const bool turn_follows = motions_.size() > 2;
    for (Motions& way : ways) {
      if (turn_follows) way.back().turn = wrap_angle(way.back().turn + motions_[2].turn);
      if (!turn_follows && any_final_heading_) way.pop_back();
    }
    // Two lines in a row, as where the rover changes its direction, keep their headings.
    if (!turn_follows || is_point_turn(motions_[2])) take_cheapest(0, turn_follows ? 3 : 2, ways);
  }

  // It is the first turn of the same way, driven from its end.
  void round_off_last_turn() {
    const Motions back = undone(motions_);
    if (back.size() < 3 || !is_point_turn(back[2])) return;
    std::vector<Motions> ways = lead_ins(back[0], back[1], widest_);
    for (Motions& way : ways) {
      way.back().turn = wrap_angle(way.back().turn + back[2].turn);
      way = undone(way);
    }
    take_cheapest(motions_.size() - 3, 3, ways);
  }

  // Returns the index of a motion at or before the line that leaves the corner.
  std::size_t round_off_corner(std::size_t turn) {
    // Half of that line is left for the next corner, if there is one.
    const bool corner_follows = turn + 3 < motions_.size();
    const auto first = motions_.begin() + static_cast<std::ptrdiff_t>(turn) - 1;
    const std::size_t count = motions_.size();
    take_cheapest(turn - 1, 3, fillets({first, first + 3}, corner_follows ? 0.5 : 1, widest_));
    return motions_.size() < count ? turn - 1 : turn;
  }

  double price_of(Pose2 pose, std::span<const Motion> motions) const {
    double total = 0;
    for (const Motion& motion : motions) {
      total += space_.price(pose, motion);
      pose = motion.from(pose);
    }
    return total;
  }

  // Guidance follows the chords of an arc, so the rover must fit along those too.
  bool can_drive(const Pose2& from, const Motions& way) const {
    Pose2 pose = from;
    for (const Motion& motion : way) {
      const bool too_tight = std::abs(motion.length) < space_.rover.min_turn_radius * std::abs(motion.turn) - kUsedUp;
      if ((too_tight && !is_point_turn(motion)) || space_.first_stance_fault(pose, motion)) return false;
      pose = motion.from(pose);
    }
    const Motions by_chords = motions_along(chords_of(space_.rover, from, way), from.heading, pose.heading);
    return std::isfinite(price_of(from, by_chords));
  }

  // Replaces `count` motions from `first` by the cheapest of the ways, if one is about as cheap and can be driven.
  void take_cheapest(std::size_t first, std::size_t count, std::vector<Motions> ways) {
    const Pose2 pose = end_of(start_, std::span(motions_).first(first));
    double lowest = kArcPreference * price_of(pose, std::span(motions_).subspan(first, count));
    const Motions* best = nullptr;
    for (Motions& way : ways) {
      std::erase_if(way,
                    [](const Motion& motion) { return std::abs(motion.length) + std::abs(motion.turn) < kUsedUp; });
      const double price = price_of(pose, way);
      if (price >= lowest || !can_drive(pose, way)) continue;
      lowest = price;
      best = &way;
    }
    if (best == nullptr) return;
    const auto place = motions_.begin() + static_cast<std::ptrdiff_t>(first);
    motions_.insert(motions_.erase(place, place + static_cast<std::ptrdiff_t>(count)), best->begin(), best->end());
  }

  const DriveSpace& space_;
  Pose2 start_;
  Motions motions_;
  bool any_final_heading_;
  // The largest radius, in metres.
  double widest_;
};

}  // namespace

std::vector<Motion> round_off_turns(const DriveSpace& space, const Pose2& start, std::vector<Motion> motions,
                                    bool any_final_heading) {
  return TurnRounder(space, start, std::move(motions), any_final_heading).run();
}

Polyline chords_of(const Rover& rover, const Pose2& start, std::span<const Motion> motions) {
  const double sagitta = std::max(rover.localisation_error, kLeastSagitta * rover.radius());
  Polyline line{.corners = {start.position}};
  Pose2 pose = start;
  for (const Motion& motion : motions) {
    // An arc of length l that turns by a strays l a / 8 from its chord, and 1 / n² of that from each of n chords.
    const int chords = std::max(cvCeil(std::sqrt(std::abs(motion.length * motion.turn) / (8 * sagitta))), 1);
    for (int chord = 1; chord <= chords && !is_point_turn(motion); ++chord) {
      line.add(motion.from(pose, static_cast<double>(chord) / chords).position, motion.length < 0);
    }
    pose = motion.from(pose);
  }
  return line;
}

}  // namespace shadowline
