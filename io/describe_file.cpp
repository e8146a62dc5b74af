#include "io/describe_file.h"

#include "core/error.h"
#include "io/cameras/camera_file.h"
#include "io/cameras/site_file.h"
#include "io/images/image_file.h"
#include "io/labels/label.h"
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
  const cv::Mat samples = read_image(file);
  double low = 0;
  double high = 0;
  cv::minMaxLoc(samples.reshape(1), &low, &high);
  return {{"size", {samples.cols, samples.rows}}, {"bands", samples.channels()}, {"values", {low, high}}};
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
  if (const auto& turn = label.attitude) {
    facts["attitude"] = {{"roll", degrees(std::atan2((*turn)(2, 1), (*turn)(2, 2)))},
                         {"pitch", degrees(-std::asin((*turn)(2, 0)))},
                         {"bearing_from_north", degrees(std::atan2((*turn)(1, 0), (*turn)(0, 0)))}};
  }
  facts["notes"] = label.notes;
  return facts;
}

Facts image_facts(const fs::path& file) {
  for (const char* ending : {".json", "-metadata.json", ".xml", ".lbl"}) {
    const fs::path beside = resolve_path(file, file.stem().string() + ending);
    const auto label = beside != file && fs::is_regular_file(beside) ? read_label(beside) : std::nullopt;
    if (!label || !label->model || label->data != file) continue;
    Facts facts = label_facts(*label, file);
    facts["label_file"] = beside.string();
    return facts;
  }
  if (const auto label = read_label(file)) return label_facts(*label, file);
  return {{"kind", "image"},
          {"image", pixel_facts(file)},
          {"camera", nullptr},
          {"notes", {"there is no label, so it needs a site file that gives its camera"}}};
}

Facts document_facts(const fs::path& file) {
  if (lower(file.extension().string()).starts_with(".cahv")) {
    return {{"kind", "JPL camera file"}, {"camera", lens_facts(read_lens_file(file))}};
  }
  const Node document = read_document(file);
  if (document.kind != Node::Kind::kMap) {
    throw InputError("{}: not an image, a label, a camera file or a site file", file.string());
  }
  if (document.find("views") != nullptr && document.find("head") != nullptr) {
    const Survey survey = read_site_file(file);
    const StereoCameras& cameras = survey.views[0].cameras;
    return {{"kind", "site file"},
            {"name", survey.name},
            {"views", survey.views.size()},
            {"baseline", cameras.left_from_right().translation.norm()},
            {"left", lens_facts(cameras[kLeft].lens)},
            {"right", lens_facts(cameras[kRight].lens)}};
  }
  if (is_stereo_document(document)) {
    const StereoFile stereo = stereo_from_document(document);
    return {{"kind", "OpenCV stereo calibration"},
            {"baseline", stereo.left_from_right.translation.norm()},
            {"left", lens_facts(stereo.lenses[kLeft])},
            {"right", lens_facts(stereo.lenses[kRight])}};
  }
  Facts facts = {{"kind", document.find("projection_matrix") != nullptr ? "ROS camera file" : "OpenCV camera file"},
                 {"camera", lens_facts(read_lens_file(file))}};
  if (document.find("roi") != nullptr) {
    facts["notes"] = {"its binning and region of interest are not applied: the lens is for the full frame"};
  }
  return facts;
}

}  // namespace

nlohmann::ordered_json describe_file(const fs::path& file) {
  const FileKind kind = file_kind(file);
  // A JSON file may be an image's label or a camera file.
  const bool image = kind == FileKind::kJson ? read_label(file).has_value() : kind != FileKind::kOther;
  return image ? image_facts(fs::canonical(file)) : document_facts(file);
}

}  // namespace shadowline
