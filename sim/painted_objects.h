#pragma once

#include "core/statistics.h"
#include "sim/landscape.h"

// Objects in a simulated landscape, and that landscape in colour.
namespace shadowline {

// A ball with the colour of one of the scene's objects, and from half to twice its width.
ObjectModel random_decoy(const Scene& scene, Random& random);

// The scene's objects, and then its decoys. Each rests on the ground. Those without a stated place stand
// on even ground in view of one of the vehicle's poses. Throws `InputError` if there is no such ground.
std::vector<PlacedObject> place_objects(const Scene& scene, const Landscape& landscape,
                                        const std::vector<Pose>& map_from_vehicles, std::uint64_t seed);

// A landscape with soil of one colour and painted objects on it. It keeps references to all three arguments.
class PaintedLandscape {
 public:
  PaintedLandscape(const Landscape& landscape, const std::vector<PlacedObject>& objects, const SceneColours& colours);

  struct Hit {
    double distance = 0;
    // Null for the ground.
    const PlacedObject* object = nullptr;
  };
  // Empty for the sky.
  std::optional<Hit> cast(const Ray& ray) const;
  // Red, green and blue where a ray hits, each on the scale of `Landscape::brightness`.
  Vec3 colour(const Ray& ray, const Hit& hit, double footprint) const;
  const Vec3& light_colour() const { return colours_.light; }
  // Of the ground, or of an object that stands there.
  double top(const Vec2& place) const;

 private:
  std::optional<Hit> cast_at_objects(const Ray& ray) const;

  const Landscape& landscape_;
  const std::vector<PlacedObject>& objects_;
  const SceneColours& colours_;
};

}  // namespace shadowline
