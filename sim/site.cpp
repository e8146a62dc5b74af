#include "sim/site.h"

#include <fmt/format.h>

#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

Lens made_lens(const Scene& scene, Random& random) {
  const double focal_length = scene.size.width / 2.0 / std::tan(scene.field_of_view / 2) * random.uniform(0.997, 1.003);
  Lens lens{.size = scene.size, .fx = focal_length, .fy = focal_length};
  lens.cx = lens.centre().x() + random.uniform(-4, 4);
  lens.cy = lens.centre().y() + random.uniform(-4, 4);
  lens.distortion[0] = scene.radial_distortion * random.uniform(0.95, 1.05);
  return lens;
}

Lens misstated(Lens lens, const LensError& error, Random& random) {
  lens.fx += random.normal(error.focal_length);
  lens.fy = lens.fx;
  lens.cx += random.normal(error.principal_point);
  lens.cy += random.normal(error.principal_point);
  lens.distortion[0] += random.normal(error.distortion);
  return lens;
}

Head knocked(Head head, double knock, Random& random) {
  const auto vector = [&](double most) {
    Vec3 result;
    for (double& part : result) part = random.uniform(-most, most);
    return result;
  };
  const double shift = 0.2 * knock;  // 3.5 mm for a degree
  const Mat3 left_turn = rotation_from_vector(vector(knock / 2)), right_turn = rotation_from_vector(vector(knock / 2));
  head.left_from_right =
      Pose{left_turn.transpose(), Vec3::Zero()} * head.left_from_right * Pose{right_turn, Vec3::Zero()};
  const Mat3 mount_turn = rotation_from_vector(vector(knock));
  head.head_from_left = Pose{mount_turn, vector(shift)} * head.head_from_left * Pose{left_turn, Vec3::Zero()};
  head.tilt_axis_lean = random.uniform(-knock, knock);
  head.tilt_axis_offset = random.uniform(-shift, shift);
  return head;
}

}  // namespace

SimulatedSite::SimulatedSite(const Scene& scene, std::uint64_t seed)
    : sensor_(scene.sensor), seed_(seed), landscape_(scene.landscape, seed) {
  Random random(seed, 3);
  const std::array lenses = {made_lens(scene, random), made_lens(scene, random)};
  for (const Lens& lens : lenses) renderers_.emplace_back(lens);
  Random lens_random(seed, 4);
  const std::array stated_lenses = {misstated(lenses[kLeft], scene.lens_error, lens_random),
                                    misstated(lenses[kRight], scene.lens_error, lens_random)};
  survey_.name = scene.name;
  survey_.map_from_vehicle.rotation = scene.map_from_lander;
  survey_.head =
      drawn_head(drawn_rig(scene.baseline, scene.toe_in), scene.height, scene.offset, survey_.map_from_vehicle);
  truth_.source = "truth";
  truth_.head = knocked(*survey_.head, scene.knock, random);
  for (std::size_t index = 0; index < scene.rings.size(); ++index) {
    const Ring& ring = scene.rings[index];
    Eigen::Matrix2Xd errors(2, ring.views);
    for (double& error : errors.reshaped()) error = random.normal(scene.encoder_sigma);
    errors.colwise() -= errors.rowwise().mean().eval();  // a ring's mean cannot be told from the mount
    for (int segment = 0; segment < ring.views; ++segment) {
      View view{.name = fmt::format("r{}s{:02}", index, segment),
                .pan = segment * (ring.pan_step != 0 ? ring.pan_step : 2 * kPi / ring.views),
                .tilt = ring.tilt};
      CalibratedView& real = truth_.views[view.name];
      real.pan_error = errors(0, segment);
      real.tilt_error = errors(1, segment);
      for (const int eye : {kLeft, kRight}) {
        view.frames[eye].path = fmt::format("images/{}_{}.png", view.name, kEyeNames[eye]);
        view.cameras[eye] = {stated_lenses[eye], survey_.head->map_from_cameras(view.pan, view.tilt)[eye]};
        real.cameras[eye] = {
            lenses[eye], truth_.head->map_from_cameras(view.pan + real.pan_error, view.tilt + real.tilt_error)[eye]};
      }
      survey_.views.push_back(view);
    }
  }
}

cv::Mat1b SimulatedSite::render(int view, int eye) const {
  Random random(seed_, 100 + 2 * view + eye);
  Sensor sensor = sensor_;
  sensor.exposure *= random.uniform(0.85, 1.15);
  return renderers_[eye].render(landscape_, truth_.views.at(survey_.views[view].name).cameras[eye].map_from_camera,
                                sensor, random.next());
}

cv::Mat1f SimulatedSite::true_heights(const Grid& grid) const {
  cv::Mat1f heights(grid.size);
  parallel_for(heights.rows, [&](int y) {
    for (int x = 0; x < heights.cols; ++x) heights(y, x) = static_cast<float>(landscape_.height(grid.centre(x, y)));
  });
  return heights;
}

cv::Mat1b SimulatedSite::true_visibility(const Grid& grid) const {
  const cv::Mat1f heights = true_heights(grid);
  const StereoCameras& cameras = truth_.views.begin()->second.cameras;
  const std::array fields = {Field(cameras[kLeft].lens), Field(cameras[kRight].lens)};
  std::vector<std::array<Pose, 2>> cameras_from_map;
  for (const auto& [name, view] : truth_.views) {
    cameras_from_map.push_back(
        {view.cameras[kLeft].map_from_camera.inverse(), view.cameras[kRight].map_from_camera.inverse()});
  }
  cv::Mat1b visibility(grid.size, 0);
  parallel_for(heights.rows, [&](int y) {
    for (int x = 0; x < heights.cols; ++x) {
      const Vec3 point(grid.centre(x, y).x(), grid.centre(x, y).y(), heights(y, x));
      for (std::size_t view = 0; view < cameras_from_map.size() && visibility(y, x) < 2; ++view) {
        const auto framed = [&](int eye) {
          const auto pixel = fields[eye].project(cameras_from_map[view][eye] * point);
          return pixel && fields[eye].lens().contains(*pixel);
        };
        const auto clear = [&](int eye) {
          const Vec3 lifted = point + Vec3(0, 0, 0.001);
          return !landscape_.cast({lifted, (cameras_from_map[view][eye].inverse().translation - lifted).normalized()});
        };
        if (framed(kLeft) && framed(kRight)) visibility(y, x) = clear(kLeft) && clear(kRight) ? 2 : 1;
      }
    }
  });
  return visibility;
}

}  // namespace shadowline
