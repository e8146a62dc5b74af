#include "io/labels/eye_image.h"

#include "core/error.h"
#include "io/images/image_file.h"

namespace shadowline {
namespace {

FrameFile frame_file_of(const Label& label) {
  const fs::path mask = resolve_path(label.image, label.image.stem().string() + ".mask.png");
  return {.path = label.image.string(),
          .mask = fs::exists(mask) ? mask.string() : "",
          .bayer = label.bayer,
          .sidecar = (label.data != label.image ? label.data : label.record).string()};
}

}  // namespace

void EyeImage::set_camera(const Camera& in_rover) {
  const Field field(in_rover.lens);
  camera = in_rover;
  direction = camera.map_from_camera.rotation * field.middle();
  half_field = field.reach();
}

EyeImage eye_image_from_label(Label label) {
  const std::string name = label.image.string();
  if (!fs::exists(label.data)) throw InputError("{}: it has a label, but the image is missing", label.data.string());
  if (!label.model) throw InputError("{}: its label has no camera model", name);
  if (!label.eye) throw InputError("{}: {} is not one eye of a stereo camera", name, label.instrument);
  if (!label.vehicle_from_model) {
    throw InputError("{}: its camera model is in {}, which the label does not tie to the vehicle", name,
                     label.model_frame);
  }
  if (label.size.empty()) label.size = read_image(label.image).size();
  const std::optional<Camera> stated = camera_from_cahv(*label.model, label.size);
  ensure(stated.has_value(), "a label keeps no degenerate camera model");
  EyeImage image{.label = label, .frame = frame_file_of(label), .eye = *label.eye};
  image.set_camera({stated->lens, *label.vehicle_from_model * stated->map_from_camera});
  return image;
}

bool same_rover_position(const Label& a, const Label& b) {
  // In metres. It allows for labels that round the position differently, and is less than any drive.
  constexpr double kTolerance = 0.05;
  if (a.spacecraft != b.spacecraft || a.site != b.site || a.drive != b.drive) return false;
  return !a.position || !b.position || (*a.position - *b.position).norm() < kTolerance;
}

double seconds_between(const Label& a, const Label& b) {
  return a.clock && b.clock ? std::abs(*a.clock - *b.clock) : 0;
}

}  // namespace shadowline
