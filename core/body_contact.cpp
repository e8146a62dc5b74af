#include "core/body_contact.h"

#include <algorithm>

namespace shadowline {
namespace {

// The ground is tried at so many places along each of its cells, so that a stone of one cell shows most of its height.
constexpr double kSamplesPerCell = 2;
// And at no more than this many along a part, which bounds the time on very fine cells.
constexpr double kMostSamplesAlongPart = 128;

// Halves the part's outline again and again, and drops each piece that is above all the ground under it.
class ContactSearch {
 public:
  ContactSearch(const Ground& ground, const BodyPart& part, const Pose2& pose, const Vec3& plane)
      : ground_(ground),
        position_(pose.position),
        map_from_rover_(Eigen::Rotation2Dd(pose.heading).toRotationMatrix()),
        gradient_(plane.head<2>()),
        underside_(plane.z() + part.underside),
        smallest_side_(
            std::max(ground.resolution() / kSamplesPerCell, part.outline.sizes().maxCoeff() / kMostSamplesAlongPart)) {}

  // The piece is given on the rover.
  std::optional<Vec2> within(const Vec2& middle, Vec2 half_size) const {
    const Vec2 place = position_ + map_from_rover_ * middle;
    const double underside = underside_ + gradient_.dot(middle);
    Eigen::Index longer = 0;
    if (2 * half_size.maxCoeff(&longer) <= smallest_side_) {
      return ground_.height(place) > underside ? std::optional(place) : std::nullopt;
    }
    const Vec2 half_bounds = map_from_rover_.cwiseAbs() * half_size;
    const double lowest = underside - gradient_.cwiseAbs().dot(half_size);
    const bool may_touch = ground_.highest({place - half_bounds, place + half_bounds}) > lowest;
    if (!may_touch) return {};
    half_size[longer] /= 2;
    const Vec2 shift = half_size[longer] * Vec2::Unit(longer);
    if (auto contact = within(middle + shift, half_size)) return contact;
    return within(middle - shift, half_size);
  }

 private:
  const Ground& ground_;
  Vec2 position_;
  Mat2 map_from_rover_;
  Vec2 gradient_;
  // Its height over the rover's centre.
  double underside_;
  double smallest_side_;
};

}  // namespace

std::optional<Vec2> find_contact(const Ground& ground, const BodyPart& part, const Pose2& pose, const Vec3& plane) {
  return ContactSearch(ground, part, pose, plane).within(part.outline.center(), part.outline.sizes() / 2);
}

}  // namespace shadowline
