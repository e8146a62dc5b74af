#include "sim/painted_objects.h"

#include "core/error.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// A seed's stream of random numbers, after that of sim/traverse.cpp.
constexpr std::uint64_t kObjectStream = 6;

// An object on the ground, and how far the ground under it departs from a plane, in metres.
struct RestingObject {
  PlacedObject object;
  double unevenness = 0;
};

RestingObject rest_on(const Landscape& landscape, const ObjectModel& model, const Pose2& pose) {
  constexpr int kPointsEachWay = 4;
  // A ball lies this share of its radius deep in the soil, like a boulder.
  constexpr double kBallSinkage = 0.4;
  std::vector<Vec2> under;
  for (int row = -kPointsEachWay; row <= kPointsEachWay; ++row) {
    for (int column = -kPointsEachWay; column <= kPointsEachWay; ++column) {
      under.emplace_back(model.solid.size.head<2>().cwiseProduct(Vec2(column, row)) / (2 * kPointsEachWay));
    }
  }
  const auto height_at = [&](std::size_t index) { return landscape.height(pose * under[index]); };
  const Vec3 plane = fit_plane(under, height_at);
  RestingObject resting{.object = {.model = model}};
  for (std::size_t index = 0; index < under.size(); ++index) {
    const double departure = height_at(index) - plane.dot(under[index].homogeneous());
    resting.unevenness = std::max(resting.unevenness, std::abs(departure));
  }
  const Mat3 rotation = rotation_from_rpy(std::atan(plane.y()), -std::atan(plane.x()), pose.heading);
  const double sinkage = model.solid.kind == Solid::Kind::kSphere ? kBallSinkage : 0;
  const Vec3 foot(pose.position.x(), pose.position.y(), plane.z());
  resting.object.map_from_object = {rotation, foot + (1 - sinkage) * model.solid.size.z() / 2 * rotation.col(2)};
  return resting;
}

// Where a line of sight in the middle part of a random view meets the ground. Empty if that is too near or too far.
std::optional<Vec2> random_place_in_view(const Scene& scene, const Landscape& landscape, const Pose& map_from_vehicle,
                                         Random& random) {
  constexpr double kShareOfField = 0.7;
  // In the cameras' heights: clear of the vehicle, and as near as a rover goes to look at something.
  constexpr double kNearest = 0.8;
  constexpr double kFurthest = 2;
  const Ring& ring = scene.rings[random.index(scene.rings.size())];
  const double half_width = kShareOfField * scene.field_of_view / 2;
  const double half_height = half_width / scene.size.aspectRatio();
  const double view_pan = ring.pan(static_cast<int>(random.index(ring.views)));
  const double pan = view_pan + random.uniform(-half_width, half_width);
  const double tilt = ring.tilt + random.uniform(-half_height, half_height);
  const Ray sight{map_from_vehicle * Vec3(0, 0, scene.height),
                  map_from_vehicle.rotation * rotation_z(pan) * rotation_y(-tilt) * Vec3::UnitX()};
  const Vec2 way = landscape.cast(sight).value_or(0) * sight.direction.head<2>();
  if (way.norm() < kNearest * scene.height || way.norm() > kFurthest * scene.height) return std::nullopt;
  return sight.origin.head<2>() + way;
}

PlacedObject place_at_random(const Scene& scene, const Landscape& landscape, const ObjectModel& model,
                             const std::vector<Pose>& map_from_vehicles, const std::vector<PlacedObject>& placed,
                             Random& random) {
  constexpr int kMostTries = 5000;
  // In metres: a pebble under it, and the room between two objects.
  constexpr double kMostUnevenness = 0.01;
  constexpr double kLeastGap = 0.5;
  for (int attempt = 0; attempt < kMostTries; ++attempt) {
    const Pose& vehicle = map_from_vehicles[random.index(map_from_vehicles.size())];
    const std::optional<Vec2> place = random_place_in_view(scene, landscape, vehicle, random);
    if (!place) continue;
    const RestingObject resting = rest_on(landscape, model, {*place, random.uniform(-kPi, kPi)});
    const bool is_crowded = std::ranges::any_of(placed, [&](const PlacedObject& other) {
      const double apart = (other.map_from_object.translation.head<2>() - *place).norm();
      return apart < model.solid.radius() + other.model.solid.radius() + kLeastGap;
    });
    if (resting.unevenness < kMostUnevenness && !is_crowded) return resting.object;
  }
  throw InputError("the scene has no even ground in view near the vehicle for {}; give it a place with `at`",
                   model.name);
}

}  // namespace

ObjectModel random_decoy(const Scene& scene, Random& random) {
  const ObjectModel& like = scene.objects[random.index(scene.objects.size())].model;
  const double width = std::cbrt(like.solid.volume()) * std::exp2(random.uniform(-1, 1));
  return {.name = "a decoy", .colour = like.colour, .solid = Solid::sphere(width / 2)};
}

std::vector<PlacedObject> place_objects(const Scene& scene, const Landscape& landscape,
                                        const std::vector<Pose>& map_from_vehicles, std::uint64_t seed) {
  Random random(seed, kObjectStream);
  std::vector<PlacedObject> placed;
  placed.reserve(scene.objects.size() + scene.decoys);
  // Those with a stated place come first, so that the others keep away from them.
  for (const auto& [model, at] : scene.objects) {
    if (at) placed.push_back(rest_on(landscape, model, *at).object);
  }
  for (const auto& [model, at] : scene.objects) {
    if (!at) placed.push_back(place_at_random(scene, landscape, model, map_from_vehicles, placed, random));
  }
  for (int decoy = 0; decoy < scene.decoys && !scene.objects.empty(); ++decoy) {
    placed.push_back(place_at_random(scene, landscape, random_decoy(scene, random), map_from_vehicles, placed, random));
  }
  return placed;
}

PaintedLandscape::PaintedLandscape(const Landscape& landscape, const std::vector<PlacedObject>& objects,
                                   const SceneColours& colours)
    : landscape_(landscape), objects_(objects), colours_(colours) {}

std::optional<PaintedLandscape::Hit> PaintedLandscape::cast_at_objects(const Ray& ray) const {
  std::optional<Hit> nearest;
  for (const PlacedObject& object : objects_) {
    const Pose& pose = object.map_from_object;
    const Vec3 from_centre = ray.origin - pose.translation;
    // Most rays pass far from it. No point of a solid is further from its centre than a corner of its box.
    if (from_centre.cross(ray.direction).squaredNorm() > object.model.solid.size.squaredNorm() / 4) continue;
    const Mat3 object_from_map = pose.rotation.transpose();
    const auto distance = object.model.solid.cast({object_from_map * from_centre, object_from_map * ray.direction});
    if (distance && (!nearest || *distance < nearest->distance)) nearest = Hit{*distance, &object};
  }
  return nearest;
}

std::optional<PaintedLandscape::Hit> PaintedLandscape::cast(const Ray& ray) const {
  const std::optional<Hit> object = cast_at_objects(ray);
  const std::optional<double> ground = landscape_.cast(ray);
  if (ground && (!object || *ground < object->distance)) return Hit{*ground};
  return object;
}

Vec3 PaintedLandscape::colour(const Ray& ray, const Hit& hit, double footprint) const {
  // Paint reflects this much more light than soil.
  constexpr double kPaintAlbedo = 1.4;
  // In metres. A ray to the sun starts this far out, so that a face does not shade itself.
  constexpr double kShadowRayStart = 1e-4;
  const Vec3 point = ray.origin + hit.distance * ray.direction;
  if (hit.object == nullptr) {
    double brightness = landscape_.brightness(point, footprint);
    if (cast_at_objects({point, landscape_.sun()})) {
      brightness = std::min(brightness, landscape_.brightness_of_face(point, /*cosine_to_sun=*/0, footprint));
    }
    return brightness * colours_.soil.cwiseProduct(colours_.light);
  }
  const Pose& pose = hit.object->map_from_object;
  const Vec3 normal = pose.rotation * hit.object->model.solid.normal(pose.inverse() * point);
  const bool is_shaded = cast({point + kShadowRayStart * normal, landscape_.sun()}).has_value();
  const double brightness =
      landscape_.brightness_of_face(point, is_shaded ? 0 : normal.dot(landscape_.sun()), footprint);
  return kPaintAlbedo * brightness * hit.object->model.colour.cwiseProduct(colours_.light) / 255;
}

double PaintedLandscape::top(const Vec2& place) const {
  // In metres over the ground, which is above any object.
  constexpr double kAbove = 10;
  const double ground = landscape_.height(place);
  const auto hit = cast_at_objects({Vec3(place.x(), place.y(), ground + kAbove), -Vec3::UnitZ()});
  return hit ? ground + std::max(kAbove - hit->distance, 0.0) : ground;
}

}  // namespace shadowline
