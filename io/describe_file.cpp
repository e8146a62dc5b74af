#include "io/describe_file.h"

#include "core/error.h"
#include "io/cameras/camera_file.h"
#include "io/cameras/site_file.h"
#include "io/clouds/cloud_file.h"
#include "io/images/image_file.h"
#include "io/labels/label.h"
#include "io/maps/coordinate_system.h"
#include "io/maps/raster_file.h"
#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

using Facts = nlohmann::ordered_json;

Facts lens_facts(const Lens& lens) {
  Facts facts = {
      {"model", lens.model_name()}, {"focal_length", {lens.fx, lens.fy}}, {"principal_point", {lens.cx, lens.cy}}};
  std::vector<double> distortion(lens.distortion.begin(), lens.distortion.end());
  while (!distortion.empty() && distortion.back() == 0) distortion.pop_back();
  if (!distortion.empty()) facts["distortion"] = distortion;
  if (lens.model == LensModel::kCahvore) facts["linearity"] = lens.linearity;
  if (lens.size.empty()) return facts;
  facts["size"] = {lens.size.width, lens.size.height};
  const auto span = [&](const Vec2& half) -> Facts {
    const auto first = lens.unproject(lens.centre() - half);
    const auto last = lens.unproject(lens.centre() + half);
    return first && last ? Facts(degrees(angle_between(first->direction, last->direction))) : Facts();
  };
  facts["field_of_view"] = {span({lens.size.width / 2.0, 0}), span({0, lens.size.height / 2.0})};
  return facts;
}

Facts pixel_facts(const fs::path& file) {
  const StoredImage image = read_stored_image(file);
  const cv::Mat samples = upright(image).samples;
  double low = 0;
  double high = 0;
  cv::minMaxLoc(samples.reshape(1), &low, &high);
  Facts facts = {{"size", {samples.cols, samples.rows}}, {"bands", samples.channels()}, {"values", {low, high}}};
  if (image.white > 0) facts["white"] = image.white;
  if (image.orientation != 1) facts["orientation"] = image.orientation;
  const int transparent = image.alpha.empty() ? 0 : cv::countNonZero(image.alpha < UINT8_MAX);
  if (transparent > 0) facts["transparent_pixels"] = transparent;
  return facts;
}

Facts label_facts(Label label, const fs::path& file) {
  Facts facts = {{"kind", label.format},
                 {"spacecraft", label.spacecraft},
                 {"instrument", label.instrument},
                 {"eye", label.eye ? kEyeNames[*label.eye] : "single"}};
  if (label.data != file) facts["image_file"] = label.data.string();
  if (fs::exists(label.data)) {
    facts["image"] = pixel_facts(label.image);
    label.size = {facts["image"]["size"][0].get<int>(), facts["image"]["size"][1].get<int>()};
  } else {
    facts["image"] = nullptr;
    label.notes.push_back(fmt::format("there is no image: it describes {} × {} pixels in {}, which is missing",
                                      label.size.width, label.size.height, label.data.filename().string()));
  }
  facts["bayer"] = label.bayer;
  if (!label.derived_product.empty()) {
    label.notes.push_back(fmt::format("it is a derived product ({}), so it is not mapped", label.derived_product));
  }
  if (label.thumbnail) label.notes.emplace_back("it is a thumbnail, so it is mapped only if there is nothing larger");
  if (label.model && !label.vehicle_from_model) {
    label.notes.push_back(
        fmt::format("the label does not tie {} to the vehicle, so the image cannot be mapped", label.model_frame));
  }
  if (label.clock) facts["clock"] = *label.clock;
  if (label.site) facts["rover_position"] = {{"site", *label.site}, {"drive", label.drive.value_or(0)}};
  if (label.position) facts["rover_position"]["north_east_down"] = to_json(*label.position);
  facts["camera"] = nullptr;
  if (label.model) {
    const Camera camera = *camera_from_cahv(*label.model, label.size);
    facts["camera"] = lens_facts(camera.lens);
    facts["camera"].update(
        {{"frame", label.model_frame}, {"center", to_json(label.model->c)}, {"axis", to_json(label.model->a)}});
  } else {
    label.notes.emplace_back("there is no camera model, so the image cannot be mapped");
  }
  facts["attitude"] = nullptr;
  if (label.attitude) {
    const Vec3 angles = rpy_from_rotation(*label.attitude);
    facts["attitude"] = {
        {"roll", degrees(angles.x())}, {"pitch", degrees(angles.y())}, {"bearing_from_north", degrees(angles.z())}};
  }
  facts["notes"] = label.notes;
  return facts;
}

// A feed is described by the records whose pictures are there.
Facts feed_facts(const std::vector<Label>& labels, const fs::path& file) {
  Facts facts = {{"kind", "raw-image feed"}, {"records", labels.size()}};
  for (const Label& label : labels) {
    if (fs::exists(label.data)) facts[label.data.filename().string()] = label_facts(label, file);
  }
  return facts;
}

// What `--dem` would take from a raster. Null if it does not say where its cells lie.
Facts map_facts(const fs::path& file) {
  try {
    const RasterFile raster(file);
    return {{"cell", {raster.grid().cell_x, raster.grid().cell_y}},
            {"has_coordinate_system", CoordinateSystem::of(raster.grid()).lies_on_a_body()},
            {"unit", raster.unit().empty() ? Facts() : Facts(raster.unit())},
            {"scale", raster.scale()},
            {"offset", raster.offset()}};
  } catch (const InputError&) {
    return nullptr;
  }
}

Facts image_facts(const fs::path& file) {
  if (const std::optional<LabelInFile> beside = camera_label_beside(file)) {
    Facts facts = label_facts(beside->label, file);
    facts["label_file"] = beside->file.string();
    return facts;
  }
  const std::vector<Label> labels = read_labels(file);
  if (labels.size() > 1) return feed_facts(labels, file);
  if (!labels.empty()) return label_facts(labels[0], file);
  Facts facts = {{"kind", "image"},
                 {"image", pixel_facts(file)},
                 {"camera", nullptr},
                 {"notes", {"there is no label, so it needs a site file that gives its camera"}}};
  if (const Facts map = map_facts(file); !map.is_null()) {
    facts["map"] = map;
    facts["notes"] = {"it is a map, for --dem, --zones or --soil"};
  }
  return facts;
}

Facts pose_facts(const Pose& left_from_right) {
  return {{"center", to_json(left_from_right.translation)},
          {"turn", degrees(vector_from_rotation(left_from_right.rotation).norm())}};
}

Facts site_facts(const fs::path& file) {
  const Survey survey = read_site_file(file);
  if (!survey.cloud.empty()) {
    return {{"kind", "site file"}, {"name", survey.name}, {"points", read_cloud(survey.cloud).size()}};
  }
  const StereoCameras& cameras = survey.views[0].cameras;
  return {{"kind", "site file"},
          {"name", survey.name},
          {"views", survey.views.size()},
          {"baseline", cameras.left_from_right().translation.norm()},
          {"right_in_left", pose_facts(cameras.left_from_right())},
          {"left", lens_facts(cameras[kLeft].lens)},
          {"right", lens_facts(cameras[kRight].lens)}};
}

// The description that a site file gets unless it says otherwise, and the other one if there are two.
Facts file_camera_facts(const CameraFile& file, const FileCamera& camera) {
  const StatedCamera& usual = file.usual(camera);
  Facts facts = lens_facts(usual.lens);
  if (file.cameras.size() > 1) facts["id"] = camera.id;
  if (!usual.rig_from_camera.translation.isZero()) facts["center"] = to_json(usual.rig_from_camera.translation);
  if (camera.raw && camera.rectified) {
    const bool other_is_rectified = &usual == &*camera.raw;
    facts[other_is_rectified ? "if_rectified" : "if_not_rectified"] =
        lens_facts((other_is_rectified ? camera.rectified : camera.raw)->lens);
  }
  return facts;
}

Facts camera_file_facts(const fs::path& path) {
  CameraFile file = read_camera_file(path);
  const std::vector<FileCamera>& cameras = file.cameras;
  Facts facts = {{"kind", file.kind}};
  if (cameras.size() > 1) {
    const Pose left_from_right =
        file.usual(cameras[0]).rig_from_camera.inverse() * file.usual(cameras[1]).rig_from_camera;
    if (left_from_right.translation.isZero()) {
      file.notes.emplace_back("it gives no pose, so the site file must give head.baseline");
    } else {
      facts["baseline"] = left_from_right.translation.norm();
      facts["right_in_left"] = pose_facts(left_from_right);
    }
  }
  for (std::size_t index = 0; index < cameras.size(); ++index) {
    const std::string name = index < kEyeNames.size() ? kEyeNames[index] : fmt::format("camera_{}", cameras[index].id);
    facts[cameras.size() == 1 ? "camera" : name] = file_camera_facts(file, cameras[index]);
  }
  if (file.usual(cameras[0]).lens.size.empty()) {
    file.notes.emplace_back("it gives no size, so the frames' size is taken");
  }
  facts["notes"] = file.notes;
  return facts;
}

bool is_site_file(const fs::path& file) {
  try {
    const Node document = read_document(file);
    return document.find("cloud") != nullptr || (document.find("views") != nullptr && document.find("head") != nullptr);
  } catch (const InputError&) {
    return false;  // the reader of camera files says what is wrong with it
  }
}

}  // namespace

nlohmann::ordered_json describe_file(const fs::path& file) {
  if (is_image_or_label(file)) return image_facts(fs::canonical(file));
  return is_site_file(file) ? site_facts(file) : camera_file_facts(file);
}

}  // namespace shadowline
