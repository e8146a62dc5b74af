#include "sim/site.h"

#include <fmt/format.h>

#include "core/error.h"
#include "core/parallel.h"
#include "sim/traverse.h"

namespace shadowline {
namespace {

// A seed's independent streams of random numbers, after those of sim/landscape.cpp. Each frame has its own.
constexpr std::uint64_t kHardwareStream = 3;
constexpr std::uint64_t kStatedLensStream = 4;
constexpr int kFirstFrameStream = 100;

// How far a lens as made is from its design, so that no two are alike: factors on the focal length and the distortion,
// and pixels of the principal point.
constexpr double kLeastFocalFactor = 0.997;
constexpr double kMostFocalFactor = 1.003;
constexpr double kLeastDistortionFactor = 0.95;
constexpr double kMostDistortionFactor = 1.05;
constexpr double kMostDecentring = 4;
// Each frame has its own exposure, as under automatic control.
constexpr double kLeastExposureFactor = 0.85;
constexpr double kMostExposureFactor = 1.15;
// A knock turns a part about a point this many metres away, and so shifts it by 3.5 mm for a degree.
constexpr double kKnockLever = 0.2;
// In metres. A line of sight starts this high, so that the ground does not hide itself.
constexpr double kSightLift = 0.001;

// The values of `true_visibility`.
constexpr std::uint8_t kOutOfView = 0;
constexpr std::uint8_t kOccludedInView = 1;
constexpr std::uint8_t kSeenByBothEyes = 2;

Lens made_lens(const Scene& scene, Random& random) {
  const double designed_focal_length = scene.size.width / 2.0 / std::tan(scene.field_of_view / 2);
  const double focal_length = designed_focal_length * random.uniform(kLeastFocalFactor, kMostFocalFactor);
  Lens lens{.size = scene.size, .fx = focal_length, .fy = focal_length};
  lens.cx = lens.centre().x() + random.uniform(-kMostDecentring, kMostDecentring);
  lens.cy = lens.centre().y() + random.uniform(-kMostDecentring, kMostDecentring);
  lens.distortion[0] = scene.radial_distortion * random.uniform(kLeastDistortionFactor, kMostDistortionFactor);
  return lens;
}

Vec3 uniform_vector(double most, Random& random) {
  Vec3 vector;
  for (double& part : vector) part = random.uniform(-most, most);
  return vector;
}

// The head after landing. Each camera turns by up to half the knock, so that the two differ by up to all of it.
Head knocked(Head head, double knock, Random& random) {
  const double most_shift = kKnockLever * knock;
  const Mat3 left_turn = rotation_from_vector(uniform_vector(knock / 2, random));
  const Mat3 right_turn = rotation_from_vector(uniform_vector(knock / 2, random));
  const Mat3 mount_turn = rotation_from_vector(uniform_vector(knock, random));
  const Vec3 mount_shift = uniform_vector(most_shift, random);
  head.left_from_right = Pose{.rotation = left_turn.transpose()} * head.left_from_right * Pose{.rotation = right_turn};
  head.head_from_left = Pose{mount_turn, mount_shift} * head.head_from_left * Pose{.rotation = left_turn};
  head.tilt_axis_lean = random.uniform(-knock, knock);
  head.tilt_axis_offset = random.uniform(-most_shift, most_shift);
  return head;
}

// A column of pan and tilt for each view of a ring. Their means are zero, since a mean cannot be told from the mount.
Eigen::Matrix2Xd encoder_errors(int views, double sigma, Random& random) {
  Eigen::Matrix2Xd errors(2, views);
  for (double& error : errors.reshaped()) error = random.normal(sigma);
  const Vec2 mean = errors.rowwise().mean();
  errors.colwise() -= mean;
  return errors;
}

// Tells which points of a landscape a panorama shows.
class PanoramaSight {
 public:
  // All views have the lenses of the first.
  PanoramaSight(const Calibration& truth, const PaintedLandscape& landscape) : landscape_(landscape) {
    for (const Camera& camera : truth.views.begin()->second.cameras) fields_.emplace_back(camera.lens);
    for (const auto& [name, view] : truth.views) {
      cameras_from_map_.push_back(
          {view.cameras[kLeft].map_from_camera.inverse(), view.cameras[kRight].map_from_camera.inverse()});
    }
  }

  std::uint8_t visibility_of(const Vec3& point) const {
    std::uint8_t visibility = kOutOfView;
    for (const auto& [left_from_map, right_from_map] : cameras_from_map_) {
      if (!in_frame(kLeft, left_from_map * point) || !in_frame(kRight, right_from_map * point)) continue;
      if (in_clear_sight(point, left_from_map) && in_clear_sight(point, right_from_map)) return kSeenByBothEyes;
      visibility = kOccludedInView;
    }
    return visibility;
  }

 private:
  bool in_frame(int eye, const Vec3& point_in_camera) const {
    const auto pixel = fields_[eye].project(point_in_camera);
    return pixel && fields_[eye].lens().contains(*pixel);
  }

  bool in_clear_sight(const Vec3& point, const Pose& camera_from_map) const {
    const Vec3 lifted = point + Vec3(0, 0, kSightLift);
    return !landscape_.cast({lifted, (camera_from_map.inverse().translation - lifted).normalized()});
  }

  PaintedLandscape landscape_;
  std::vector<Field> fields_;
  std::vector<std::array<Pose, 2>> cameras_from_map_;
};

// All stops of a traverse get the same.
std::vector<PlacedObject> objects_of(const Scene& scene, const Landscape& landscape, std::uint64_t seed) {
  if (scene.objects.empty()) return {};
  if (!scene.traverse) return place_objects(scene, landscape, {{.rotation = scene.map_from_lander}}, seed);
  const std::vector<SimulatedStop> stops = simulate_stops(scene, landscape, seed);
  std::vector<Pose> poses(stops.size());
  std::ranges::transform(stops, poses.begin(), &SimulatedStop::map_from_vehicle);
  return place_objects(scene, landscape, poses, seed);
}

}  // namespace

Lens misstated(Lens lens, const LensError& error, Random& random) {
  lens.fx += random.normal(error.focal_length);
  lens.fy = lens.fx;
  lens.cx += random.normal(error.principal_point);
  lens.cy += random.normal(error.principal_point);
  lens.distortion[0] += random.normal(error.distortion);
  return lens;
}

SimulatedSite::SimulatedSite(const Scene& scene, std::uint64_t seed)
    : SimulatedSite(
          scene, seed, Landscape(scene.landscape, seed),
          {.map_from_vehicle = {.rotation = scene.map_from_lander}, .stated = {.rotation = scene.map_from_lander}}) {}

SimulatedSite::SimulatedSite(const Scene& scene, std::uint64_t seed, Landscape landscape, const SimulatedStop& stop)
    : sensor_(scene.sensor),
      seed_(stop.index == 0 ? seed : Random::mix(seed) + stop.index),
      landscape_(std::move(landscape)),
      objects_(objects_of(scene, landscape_, seed)),
      colours_(scene.colours) {
  Random random(seed, kHardwareStream);
  Random stated_random(seed, kStatedLensStream);
  std::array<Lens, 2> true_lenses;
  std::array<Lens, 2> stated_lenses;
  for (const int eye : {kLeft, kRight}) {
    true_lenses[eye] = made_lens(scene, random);
    stated_lenses[eye] = misstated(true_lenses[eye], scene.lens_error, stated_random);
    renderers_.emplace_back(true_lenses[eye]);
  }
  survey_.name = scene.name;
  survey_.map_from_vehicle = stop.stated;
  survey_.head =
      drawn_head(drawn_rig(scene.baseline, scene.toe_in), scene.height, scene.offset, survey_.map_from_vehicle);
  truth_.source = "truth";
  truth_.head = knocked(*survey_.head, scene.knock, random);
  truth_.head->map_from_lander = stop.map_from_vehicle;
  if (stop.index > 0) random = Random(seed_, kHardwareStream);
  for (std::size_t ring = 0; ring < scene.rings.size(); ++ring) {
    add_ring(scene, ring, stated_lenses, true_lenses, random);
  }
}

void SimulatedSite::add_ring(const Scene& scene, std::size_t index, const std::array<Lens, 2>& stated_lenses,
                             const std::array<Lens, 2>& true_lenses, Random& random) {
  const Ring& ring = scene.rings[index];
  ensure(ring.views > 0, "a ring has views");
  const Eigen::Matrix2Xd errors = encoder_errors(ring.views, scene.encoder_sigma, random);
  for (int segment = 0; segment < ring.views; ++segment) {
    View view{.name = fmt::format("r{}s{:02}", index, segment), .pan = ring.pan(segment), .tilt = ring.tilt};
    CalibratedView& real = truth_.views[view.name];
    real.pan_error = errors(0, segment);
    real.tilt_error = errors(1, segment);
    const auto stated_poses = survey_.head->map_from_cameras(view.pan, view.tilt);
    const auto true_poses = truth_.head->map_from_cameras(view.pan + real.pan_error, view.tilt + real.tilt_error);
    for (const int eye : {kLeft, kRight}) {
      view.frames[eye].path = fmt::format("images/{}_{}.png", view.name, kEyeNames[eye]);
      view.cameras[eye] = {stated_lenses[eye], stated_poses[eye]};
      real.cameras[eye] = {true_lenses[eye], true_poses[eye]};
    }
    survey_.views.push_back(view);
  }
}

cv::Mat SimulatedSite::render(int view, int eye) const {
  ensure(view >= 0 && view < std::ssize(survey_.views) && (eye == kLeft || eye == kRight), "the site has this frame");
  Random random(seed_, kFirstFrameStream + 2 * view + eye);
  Sensor sensor = sensor_;
  sensor.exposure *= random.uniform(kLeastExposureFactor, kMostExposureFactor);
  const Camera& camera = truth_.views.at(survey_.views[view].name).cameras[eye];
  if (!objects_.empty()) {
    return renderers_[eye].render_in_colour(painted(), camera.map_from_camera, sensor, random.next());
  }
  return renderers_[eye].render(landscape_, camera.map_from_camera, sensor, random.next());
}

cv::Mat1f SimulatedSite::true_heights(const Grid& grid) const {
  cv::Mat1f heights(grid.size);
  parallel_for(heights.rows, [&](int y) {
    for (int x = 0; x < heights.cols; ++x) heights(y, x) = static_cast<float>(painted().top(grid.centre(x, y)));
  });
  return heights;
}

cv::Mat1b SimulatedSite::true_visibility(const Grid& grid) const {
  ensure(!truth_.views.empty(), "the site has a view");
  const cv::Mat1f heights = true_heights(grid);
  const PanoramaSight sight(truth_, painted());
  cv::Mat1b visibility(grid.size);
  parallel_for(heights.rows, [&](int y) {
    for (int x = 0; x < heights.cols; ++x) {
      const Vec2 place = grid.centre(x, y);
      visibility(y, x) = sight.visibility_of(Vec3(place.x(), place.y(), heights(y, x)));
    }
  });
  return visibility;
}

}  // namespace shadowline
