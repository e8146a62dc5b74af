#include "robot/navigation/guidance/survey_places.h"

#include <algorithm>

namespace shadowline {
namespace {

// The stretch that is surveyed, in rover lengths ahead. Nearer ground may be hidden by the rover. Looking further finds
// obstacles sooner, and wastes more looks whenever the route changes.
constexpr double kSurveyFromLengths = 1;
constexpr double kSurveyToLengths = 4;
// The route is walked in steps much shorter than what one look covers.
constexpr int kSurveyStepsPerLength = 10;
// A look covers this share of the frame's height each way, which is the middle that both eyes see. For a wide lens it
// is limited, in rover lengths, so that each stretch is also seen from near its own direction.
constexpr double kCoveredShareOfFrame = 0.2;
constexpr double kMostCoveredLengths = 1.5;

// How near to `place` a look must have been aimed to have covered it, in metres.
double covered_radius(const Vec2& place, const Camera& camera, double head_height, const RoverShape& rover) {
  const double range = std::hypot((place - camera.map_from_camera.translation.head<2>()).norm(), head_height);
  const double in_frame = kCoveredShareOfFrame * range * camera.lens.size.height / camera.lens.focal_length();
  return std::min(in_frame, kMostCoveredLengths * rover.length);
}

bool any_within(const std::vector<Vec2>& others, const Vec2& place, double radius) {
  return std::any_of(others.begin(), others.end(), [&](const Vec2& other) { return (other - place).norm() < radius; });
}

}  // namespace

std::vector<Vec2> places_to_survey(const Vec2& position, const std::vector<Vec2>& route,
                                   const std::vector<Vec2>& surveyed, const StereoHead& head, const RoverShape& rover) {
  const Camera camera = head.cameras({})[kLeft];
  const double full_step = rover.length / kSurveyStepsPerLength;
  std::vector<Vec2> places;
  Vec2 place = position;
  double travelled = 0;
  auto waypoint = route.begin();
  while (waypoint != route.end() && travelled < kSurveyToLengths * rover.length) {
    const double step = std::min((*waypoint - place).norm(), full_step);
    place += step * (*waypoint - place).normalized();
    travelled += step;
    if (step < full_step) ++waypoint;
    if (travelled < kSurveyFromLengths * rover.length) continue;
    const double radius = covered_radius(place, camera, head.head.height, rover);
    if (!any_within(surveyed, place, radius) && !any_within(places, place, radius)) places.push_back(place);
  }
  return places;
}

}  // namespace shadowline
