#include "io/cameras/site_camera.h"

#include "core/call.h"
#include "core/head.h"
#include "io/cameras/camera_values.h"

namespace shadowline {
namespace {

cv::Size size_in_entry(const Node& size) { return size_from_values(size.numbers(), size); }

Lens lens_from_numbers(const Node& entry) {
  if (const Node* id = entry.find("id")) id->fail("id chooses a camera of a file, and none is named; remove it");
  const cv::Size size = size_in_entry(entry.at("size"));
  const double fx = entry.at("fx").number();
  const double fy = entry.at("fy").number();
  const double cx = entry.at("cx").number();
  Lens lens = pinhole_lens(fx, fy, cx, entry.at("cy").number(), entry.at("fx"));
  lens.size = size;
  if (const Node* model = entry.find("model")) lens.model = lens_model_from_node(*model);
  if (const Node* distortion = entry.find("distortion")) set_distortion(lens, matrix_values(*distortion), *distortion);
  const Node* rectified = entry.find("rectified");
  if (rectified != nullptr && rectified->boolean() &&
      (lens.distortion != Lens().distortion || lens.model != Lens().model)) {
    rectified->fail("rectified frames have no distortion; remove one of the two");
  }
  return lens;
}

// The one that `id` names. Else the file's only camera, or its first for the left eye and its second for the right.
const FileCamera& chosen_camera(const CameraFile& file, const Node& name, const Node& entry, int eye) {
  std::vector<int> ids;
  ids.reserve(file.cameras.size());
  for (const FileCamera& camera : file.cameras) ids.push_back(camera.id);
  if (const Node* id = entry.find("id")) {
    const auto found = std::ranges::find(file.cameras, id->integer(0, INT32_MAX), &FileCamera::id);
    if (found == file.cameras.end()) {
      id->fail(fmt::format("id is {}, and {} has the cameras {}", id->text(), name.text(), fmt::join(ids, ", ")));
    }
    return *found;
  }
  const FileCamera& camera = file.cameras[std::min<std::size_t>(eye, ids.size() - 1)];
  if (ids.size() > 2) {
    warn_once(
        fmt::format("{}:{}: {} has {} cameras, and the {} eye is taken to be camera {}; choose with cameras.{}.id",
                    name.file, name.line, name.text(), ids.size(), kEyeNames[eye], camera.id, kEyeNames[eye]));
  }
  return camera;
}

const StatedCamera& chosen_description(const CameraFile& file, const FileCamera& camera, const Node& name,
                                       const Node& entry) {
  const Node* rectified = entry.find("rectified");
  if (rectified == nullptr) return file.usual(camera);
  const std::optional<StatedCamera>& description = rectified->boolean() ? camera.rectified : camera.raw;
  if (description) return *description;
  rectified->fail(fmt::format("rectified is {}, but {} does not describe such frames; give their lens instead",
                              rectified->text(), name.text()));
}

// OpenCV's files do not say whose coefficients they hold, so the site file may.
void apply_stated_model(const FileCamera& camera, const Node& name, const Node& entry, Lens& lens) {
  const Node* model = entry.find("model");
  if (model == nullptr) {
    if (camera.states_model || camera.coefficients != kFisheyeCoefficients || lens.distortion == Lens().distortion) {
      return;
    }
    warn_once(
        fmt::format("{}:{}: {} has four distortion coefficients, as a fisheye has, and they are taken as a pinhole's; "
                    "give each camera `model: fisheye` or `model: pinhole`, as in `cameras: {{left: {{model: "
                    "pinhole}}, right: {{model: pinhole}}}}`",
                    name.file, name.line, name.text()));
    return;
  }
  const LensModel stated = lens_model_from_node(*model);
  if (stated == lens.model) return;
  if (camera.states_model) {
    model->fail(
        fmt::format("model is {}, but {} holds a {} lens; remove it", model->text(), name.text(), lens.model_name()));
  }
  lens.model = stated;
  set_distortion(lens, {lens.distortion.begin(), lens.distortion.end()}, *model);
}

// How far the principal point is from the frame's middle, as shares of the frame's sides.
Vec2 principal_offset(const Lens& lens) {
  return (Vec2(lens.cx, lens.cy) - lens.centre()).cwiseQuotient(Vec2(lens.size.width, lens.size.height)).cwiseAbs();
}

// Frames get cropped or scaled, and their size corrected, while cx and cy stay as they were.
void question_principal_point(const Lens& lens, const Node& cx) {
  // Rectifying moves the principal point too, but seldom by more.
  constexpr double kUsualOffset = 0.15;
  if (principal_offset(lens).maxCoeff() <= kUsualOffset) return;
  warn_once(
      fmt::format("{}:{}: cx and cy are {:g} and {:g}, far from the middle of {} × {} pixels; if the frames were "
                  "cropped or scaled, check that the lens was too",
                  cx.file, cx.line, lens.cx, lens.cy, lens.size.width, lens.size.height));
}

std::string other_size_message(const Lens& lens, const Node& name) {
  return fmt::format(
      "{} states no size, and its principal point suits frames of about {:.0f} × {:.0f}, not {} × {}; check that it is "
      "for frames of this size",
      name.text(), 2 * lens.cx + 1, 2 * lens.cy + 1, lens.size.width, lens.size.height);
}

// For a lens whose file gives no size.
void warn_of_other_size(const Lens& lens, const Node& name) {
  // Real lenses are centred to within this, unless the frame is cropped.
  constexpr double kUsualOffset = 0.08;
  if (principal_offset(lens).maxCoeff() <= kUsualOffset) return;
  warn_once(fmt::format("{}:{}: {}", name.file, name.line, other_size_message(lens, name)));
}

void apply_stated_size(const Node& size, const Node& name, Lens& lens) {
  const cv::Size stated = size_in_entry(size);
  if (lens.size.empty()) {
    lens.size = stated;
    warn_of_other_size(lens, name);
  } else if (lens.size != stated) {
    size.fail(fmt::format("size is {} × {}, but {} is for {} × {}; remove it, or give a lens for frames of this size",
                          stated.width, stated.height, name.text(), lens.size.width, lens.size.height));
  }
}

}  // namespace

Node camera_entry(const Node& site, int eye) {
  if (site.find("stereo") == nullptr) return site.at("cameras").at(kEyeNames[eye]);
  const Node* cameras = site.find("cameras");
  const Node* entry = cameras != nullptr ? cameras->find(kEyeNames[eye]) : nullptr;
  return entry != nullptr ? *entry : Node{.kind = Node::Kind::kMap};
}

StatedCamera read_site_camera(const Node& site, int eye) {
  const Node entry = camera_entry(site, eye);
  entry.allow_keys({"size", "fx", "fy", "cx", "cy", "distortion", "model", "file", "id", "rectified", "mask", "flat",
                    "bayer", "tolerance"});
  const Node* stereo = site.find("stereo");
  const Node* name = stereo != nullptr ? stereo : entry.find("file");
  if (name == nullptr) {
    const Lens lens = lens_from_numbers(entry);
    question_principal_point(lens, entry.at("cx"));
    return {.lens = lens};
  }
  for (const char* key : {"file", "fx", "fy", "cx", "cy", "distortion"}) {
    const Node* second = entry.find(key);
    if (second != nullptr && second != name) {
      second->fail(fmt::format("{} and {} both describe the lens; keep one", name->key, key));
    }
  }
  const CameraFile file = read_camera_file(name->path());
  if (stereo != nullptr && file.cameras.size() < 2) {
    stereo->fail(
        fmt::format("{} has only one camera; name it as cameras.left.file or cameras.right.file", name->text()));
  }
  const FileCamera& camera = chosen_camera(file, *name, entry, eye);
  if (stereo != nullptr && eye == kRight && &camera == &chosen_camera(file, *name, camera_entry(site, kLeft), kLeft)) {
    stereo->fail(fmt::format("both eyes are camera {} of {}; give each its own id", camera.id, name->text()));
  }
  const StatedCamera& description = chosen_description(file, camera, *name, entry);
  StatedCamera stated = description;
  if (camera.raw && &description == &*camera.raw) apply_stated_model(camera, *name, entry, stated.lens);
  if (const Node* size = entry.find("size")) apply_stated_size(*size, *name, stated.lens);
  return stated;
}

void take_size_from_frame(cv::Size size, const Node& site, int eye, Lens& lens) {
  // Frames of half or twice the calibrated size give this or more, less what a lens is off centre.
  constexpr double kImpossibleOffset = 0.22;
  const Node entry = camera_entry(site, eye);
  const Node& name = site.find("stereo") != nullptr ? site.at("stereo") : entry.at("file");
  lens.size = size;
  if (principal_offset(lens).minCoeff() > kImpossibleOffset) {
    name.fail(other_size_message(lens, name) +
              fmt::format(". If the frames are cropped, give cameras.{}.size", kEyeNames[eye]));
  }
  warn_of_other_size(lens, name);
}

}  // namespace shadowline
