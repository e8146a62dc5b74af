#include "io/labels/label.h"

#include <set>

#include "core/error.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// Type 1 is a perspective lens, 2 a fisheye, and 3 states its linearity. Empty for any other.
std::optional<double> cahvore_linearity(double type, double parameter) {
  if (type == 1) return 1.0;
  if (type == 2) return 0.0;
  if (type == 3) return parameter;
  return {};
}

}  // namespace

void Label::set_model(const std::vector<Vec3>& vectors, const std::string& stated, double type, double parameter) {
  if (vectors.size() < 4) return;
  CahvModel cahv{.c = vectors[0], .a = vectors[1], .h = vectors[2], .v = vectors[3]};
  if (vectors.size() >= 6) {
    cahv.model = LensModel::kCahvor;
    cahv.o = vectors[4];
    cahv.r = vectors[5];
  }
  if (vectors.size() >= 7) {
    const auto linearity = cahvore_linearity(type, parameter);
    if (!linearity) {
      notes.emplace_back("its CAHVORE model does not give its type (1, 2 or 3), so it cannot be used");
      return;
    }
    cahv.model = LensModel::kCahvore;
    cahv.e = vectors[6];
    cahv.linearity = *linearity;
  }
  const auto camera = camera_from_cahv(cahv, size);
  if (!camera) {
    notes.emplace_back("its camera model is all zeros or degenerate, which means that there is none");
    return;
  }
  if (!stated.empty() && upper(stated) != camera->lens.model_name()) {
    notes.push_back(fmt::format("the label says {} but holds a {} model", stated, camera->lens.model_name()));
  }
  model = cahv;
}

void Label::set_attitude(const std::vector<double>& quaternion) {
  // Allows for labels that print few digits.
  constexpr double kLengthTolerance = 0.01;
  if (quaternion.size() != 4) return;
  const Eigen::Quaterniond turn(quaternion[0], quaternion[1], quaternion[2], quaternion[3]);
  if (std::abs(turn.norm() - 1) < kLengthTolerance) attitude = turn.normalized().toRotationMatrix();
}

void Label::set_eye(const std::string& frame_id) {
  for (const std::string& text : {upper(instrument), upper(frame_id)}) {
    if (!eye && contains(text, "LEFT")) eye = kLeft;
    if (!eye && contains(text, "RIGHT")) eye = kRight;
  }
}

FileKind file_kind(const fs::path& path) {
  // Enough for the preamble that can stand before a label's first keyword or element.
  constexpr std::size_t kStartBytes = 2048;
  const std::string start = read_bytes(path, kStartBytes);
  const std::string extension = lower(path.extension().string());
  if (start.starts_with("LBLSIZE")) return FileKind::kVicar;
  if (start.starts_with("\x89PNG") || start.starts_with("\xFF\xD8")) return FileKind::kPlainImage;  // PNG, JPEG
  if (extension == ".json") return FileKind::kJson;
  if (extension == ".xml" || extension == ".lblx") {
    return contains(start, "Product_Observational") ? FileKind::kPds4 : FileKind::kOther;
  }
  if (extension == ".txt" || extension == ".cat") return FileKind::kOther;  // archives label their notes too
  if (contains(start, "PDS_VERSION_ID") || contains(start, "ODL_VERSION_ID")) return FileKind::kPds3;
  static const std::set<std::string> kImages = {".png", ".jpg", ".jpeg", ".tif", ".tiff",
                                                ".pgm", ".ppm", ".img",  ".vic", ".lbl"};
  return kImages.contains(extension) ? FileKind::kPlainImage : FileKind::kOther;
}

std::optional<Label> read_label(const fs::path& path) {
  const FileKind kind = file_kind(path);
  if (kind == FileKind::kPds3 || kind == FileKind::kVicar) return read_keyword_label(path, kind);
  if (kind == FileKind::kPds4) return read_pds4_label(path);
  if (kind == FileKind::kJson) return read_raw_image_record(path);
  return {};
}

}  // namespace shadowline
