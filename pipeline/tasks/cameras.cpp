#include "pipeline/api/cameras.h"

#include "core/call.h"
#include "core/error.h"
#include "io/cameras/calibration_file.h"
#include "io/cameras/camera_file.h"
#include "io/images/image_file.h"
#include "io/labels/label.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/map_source.h"

namespace shadowline {
namespace {

Camera camera_of_json(const Json& json) {
  Camera camera;
  reading_json("the camera", [&] { camera = {lens_from_json(json.at("lens")), pose_from_json(json)}; });
  return camera;
}

Json placed_cameras(const WorkDirectory& work) {
  const std::string root = work.root().string();
  if (work.views().empty()) {
    throw InputError("{}: it was made from a DEM or from point clouds, and has no cameras", root);
  }
  if (!calib_stage().record(work).complete()) {
    throw InputError("{0}: it has no calibration; make one with `shadowline calib {0}`", root);
  }
  const Stage& last = work.is_traverse() ? poses_stage() : calib_stage();
  if (const std::vector<std::string> reasons = stage_staleness(work).at(&last); !reasons.empty()) {
    warn("the cameras are stale ({}): renew them with `shadowline {} {}`", reasons[0], last.name(), root);
  }
  repeat_faults(work);
  const Calibration calibration = load_placed_calibration(work);
  Json views = Json::object();
  for (const auto& [name, view] : calibration.views) {
    for (const int eye : {kLeft, kRight}) views[name][kEyeNames[eye]] = placed_camera_json(view.cameras[eye]);
  }
  return views;
}

// Those of the file itself, or else of the label beside it.
std::vector<Label> labels_with_a_camera(const fs::path& file) {
  std::vector<Label> labels = read_labels(file);
  std::erase_if(labels, [](const Label& label) { return !label.model; });
  if (!labels.empty()) return labels;
  if (const std::optional<LabelInFile> beside = camera_label_beside(file)) return {beside->label};
  return {};
}

Json stated_cameras(const fs::path& file) {
  require_file(file);
  Json cameras = Json::array();
  if (!is_image_or_label(file)) {
    const CameraFile content = read_camera_file(file);
    for (const FileCamera& camera : content.cameras) {
      const StatedCamera& stated = content.usual(camera);
      cameras.push_back(placed_camera_json({stated.lens, stated.rig_from_camera}));
    }
    return cameras;
  }
  for (const Label& label : labels_with_a_camera(fs::canonical(file))) {
    for (const std::string& note : label.notes) warn("{}: {}", file.string(), note);
    // A raw-image record may state another size than its picture has.
    const cv::Size size = fs::exists(label.data) ? read_stored_image(label.image).samples.size() : label.size;
    cameras.push_back(placed_camera_json(camera_from_cahv(label.model.value(), size).value()));
  }
  if (cameras.empty()) throw InputError("{}: it has no camera model, and no label beside it has one", file.string());
  return cameras;
}

// A table with a row for each of `input`, which `fill` writes. What it leaves is NaN.
template <int kInputColumns, int kOutputColumns, typename Fill>
api::Layer<double> table_from_rows(const api::Layer<double>& input, const Fill& fill) {
  using Input = Eigen::Vector<double, kInputColumns>;
  using Output = Eigen::Vector<double, kOutputColumns>;
  // Rows between two checks for a cancelled call.
  constexpr std::size_t kRowsPerCheck = 4096;
  ensure(input.columns() == kInputColumns, "points have three columns, and pixels two");
  const auto rows = static_cast<std::size_t>(input.rows());
  std::vector<double> values(rows * kOutputColumns, kNan);
  for (std::size_t row = 0; row < rows; ++row) {
    if (row % kRowsPerCheck == 0) stop_if_cancelled();
    const Input given(input.data() + row * kInputColumns);
    if (given.allFinite()) fill(given, Eigen::Map<Output>(&values[row * kOutputColumns]));
  }
  return {kOutputColumns, input.rows(), std::move(values)};
}

api::Layer<double> projected_rows(const Camera& camera, const api::Layer<double>& points) {
  const Pose camera_from_map = camera.map_from_camera.inverse();
  // Without the image's size, the field is not known.
  const std::optional<Field> field = camera.lens.size.empty() ? std::nullopt : std::optional(Field(camera.lens));
  return table_from_rows<3, 2>(points, [&](const Vec3& point_in_map, auto row) {
    const Vec3 point = camera_from_map * point_in_map;
    if (const std::optional<Vec2> pixel = field ? field->project(point) : camera.lens.project(point)) row = *pixel;
  });
}

api::Layer<double> unprojected_rows(const Camera& camera, const api::Layer<double>& pixels) {
  const Pose& map_from_camera = camera.map_from_camera;
  return table_from_rows<2, 6>(pixels, [&](const Vec2& pixel, auto row) {
    const std::optional<Ray> ray = camera.lens.unproject(pixel);
    if (ray) row << map_from_camera * ray->origin, map_from_camera.rotation * ray->direction.normalized();
  });
}

}  // namespace

Json cameras_of_directory(const api::Path& directory, const api::Context& context) {
  return result_of_call(
      context, [&] { return placed_cameras(WorkDirectory(to_path(directory), WorkDirectory::Access::kRead)); });
}

Json cameras_of_file(const api::Path& file, const api::Context& context) {
  return result_of_call(context, [&] { return stated_cameras(to_path(file)); });
}

api::Layer<double> project_points(const Json& camera, const api::Layer<double>& points, const api::Context& context) {
  return result_of_call(context, [&] { return projected_rows(camera_of_json(camera), points); });
}

api::Layer<double> unproject_pixels(const Json& camera, const api::Layer<double>& pixels, const api::Context& context) {
  return result_of_call(context, [&] { return unprojected_rows(camera_of_json(camera), pixels); });
}

}  // namespace shadowline
