#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "core/types/rover_shape.h"

namespace shadowline {

struct Pose2;

// What a rover is over that the heights do not show.
struct Trespass {
  // A wheel or the body is in an operator's red zone.
  bool red_zone = false;
  // The belly, the body or a panel is over unknown ground that may be high enough to touch it.
  bool unknown_ground = false;
};

// The terrain as the planner and the evaluator query it, whatever stands behind it. Safe to share between threads.
class Ground {
 public:
  virtual ~Ground() = default;

  // NaN where it is not known.
  virtual double height(const Vec2& place) const = 0;
  // The height's standard deviation, without what tilts the whole map.
  virtual double sigma(const Vec2& /*place*/) const { return 0; }
  // As in `CostMap::cost`.
  virtual double cost(const Vec2& /*place*/) const { return 1; }
  // In metres: nothing narrower shows in the heights.
  virtual double resolution() const { return kDefaultResolution; }
  // No ground in the area is higher than this. A closer bound only saves time.
  virtual double highest(const Box2& /*area*/) const { return kDoubleInfinity; }
  // How far the place rises above the lowest ground within `reach`, the slope apart. Zero where that is not known.
  virtual double step(const Vec2& place, double reach) const;

  // Whether the height is only filled in across a narrow gap.
  virtual bool bridged(const Vec2& /*place*/) const { return false; }
  // Whether the ground is taken as safe without having been seen.
  virtual bool unseen(const Vec2& /*place*/) const { return false; }
  // What was under a part at the rover's `start` does not count against that part, so that the rover can leave.
  virtual Trespass trespass(const RoverShape& /*rover*/, const Pose2& /*pose*/, const Pose2& /*start*/) const {
    return {};
  }

  // Of the ground within `reach` of the place.
  Vec3 normal(const Vec2& place, double reach) const {
    const double fall_east = height(place - Vec2(reach, 0)) - height(place + Vec2(reach, 0));
    const double fall_north = height(place - Vec2(0, reach)) - height(place + Vec2(0, reach));
    return Vec3(fall_east, fall_north, 2 * reach).normalized();
  }

 private:
  static constexpr double kDefaultResolution = 0.01;
};

// Where a rover stands, seen from above.
struct Pose2 {
  Vec2 position = Vec2::Zero();
  double heading = 0;

  Vec2 forward() const { return {std::cos(heading), std::sin(heading)}; }
  Vec2 operator*(const Vec2& on_rover) const { return position + Eigen::Rotation2Dd(heading) * on_rover; }
  // After an arc of this length, which turns it by `turn`.
  Pose2 advanced(double length, double turn) const {
    constexpr double kStraight = 1e-9;  // radians; the chord's formula is 0 / 0 without a turn
    const double chord = std::abs(turn) < kStraight ? length : 2 * length * std::sin(turn / 2) / turn;
    return {position + chord * Pose2{position, heading + turn / 2}.forward(), heading + turn};
  }
};

inline double heading_of(const Vec2& direction) { return std::atan2(direction.y(), direction.x()); }

// The least-squares plane through heights at places on a rover: its rise forward and to the left, and its height.
template <typename Height>
Vec3 fit_plane(const std::vector<Vec2>& places, const Height& height_at) {
  Mat3 normal = Mat3::Zero();
  Vec3 target = Vec3::Zero();
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Vec3 terms = places[i].homogeneous();
    normal += terms * terms.transpose();
    target += terms * height_at(i);
  }
  return normal.inverse() * target;
}

// z = a x + b y + c as (a, b, c). Rocks and hollows are weighted down, by iterating Cauchy's weights.
Vec3 robust_plane(const std::vector<Vec3>& points);

// `fit_plane` for the ground at the contacts of a rover that stands at `pose`.
inline Vec3 plane_under(const Ground& ground, const std::vector<Vec2>& contacts, const Pose2& pose) {
  return fit_plane(contacts, [&](std::size_t i) { return ground.height(pose * contacts[i]); });
}

// Whether any of a rover's contacts is on ground that is taken as safe unseen.
bool stands_on_unseen(const Ground& ground, const std::vector<Vec2>& contacts, const Pose2& pose);

// An arc; a straight line if it does not turn, and a point turn if it has no length.
struct DriveCommand {
  // In metres, negative for backward.
  double delta_position = 0;
  // In radians, positive to the left.
  double delta_heading = 0;
  // Of the fastest wheel, in radians a second.
  double wheel_rate = 0;
};

struct Chain {
  std::string name;
  std::vector<DriveCommand> commands;
};

// Several ways from one start.
struct Chains {
  Pose2 start;
  std::vector<Chain> chains;
};

}  // namespace shadowline
