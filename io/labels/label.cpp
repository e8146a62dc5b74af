#include "io/labels/label.h"

#include <set>

#include "core/error.h"
#include "io/images/dataset.h"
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

void Label::set_product_type(const std::string& image_type, const std::string& derived_type,
                             const std::string& projection) {
  const std::string type = upper(image_type);
  const std::string derived = upper(derived_type);
  thumbnail = contains(type, "THUMBNAIL");
  linearised = upper(projection).starts_with("LINEAR");
  for (const char* measurement : {"HISTOGRAM", "REF_PIX", "REFERENCE", "_SUM"}) {
    if (contains(type, measurement)) derived_product = type;
  }
  for (const char* measurement :
       {"MAP", "MASK", "DISPARITY", "XYZ", "RANGE", "UVW", "SLOPE", "ROUGH", "REACH", "ERROR"}) {
    if (contains(derived, measurement)) derived_product = derived;
  }
  // No camera has two colours, and a disparity has two parts.
  if (derived_product.empty() && bands == 2) derived_product = "two bands";
}

void Label::set_eye(const std::string& frame_id) {
  for (const std::string& text : {upper(instrument), upper(frame_id)}) {
    if (!eye && contains(text, "LEFT")) eye = kLeft;
    if (!eye && contains(text, "RIGHT")) eye = kRight;
  }
}

FileKind file_kind(const fs::path& path) {
  // Enough for the preamble that can stand before a label's first keyword.
  constexpr std::size_t kStartBytes = 2048;
  const std::string start = read_bytes(path, kStartBytes);
  const std::string extension = lower(path.extension().string());
  if (start.starts_with("LBLSIZE")) return FileKind::kVicar;
  if (start.starts_with("\x89PNG") || start.starts_with("\xFF\xD8")) return FileKind::kPlainImage;  // PNG, JPEG
  if (extension == ".json") return FileKind::kJson;
  if (extension == ".xml" || extension == ".lblx") return is_pds4_label(path) ? FileKind::kPds4 : FileKind::kOther;
  if (extension == ".txt" || extension == ".cat") return FileKind::kOther;  // archives label their notes too
  if (contains(start, "PDS_VERSION_ID") || contains(start, "ODL_VERSION_ID")) return FileKind::kPds3;
  static const std::set<std::string> kImages = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pbm",
                                                ".pgm", ".ppm", ".img",  ".vic", ".lbl"};
  return kImages.contains(extension) ? FileKind::kPlainImage : FileKind::kOther;
}

std::vector<Label> read_labels(const fs::path& path) {
  const FileKind kind = file_kind(path);
  if (kind == FileKind::kPds3 || kind == FileKind::kVicar) return {read_keyword_label(path, kind)};
  if (kind == FileKind::kPds4) return {read_pds4_label(path)};
  if (kind == FileKind::kJson) return read_raw_image_records(path);
  return {};
}

bool is_image_or_label(const fs::path& path) {
  const FileKind kind = file_kind(path);
  // A JSON file may be an image's label or a camera file.
  return kind == FileKind::kJson ? !read_labels(path).empty() : kind != FileKind::kOther;
}

std::vector<fs::path> label_files_beside(const fs::path& image) {
  const std::string stem = image.stem().string();
  std::vector<std::string> names = {stem + ".json", stem + "-metadata.json", stem + ".xml", stem + ".lblx",
                                    stem + ".lbl"};
  if (stem.size() > kVersionDigits && parse_number(stem.substr(stem.size() - kVersionDigits))) {
    names.push_back(stem.substr(0, stem.size() - kVersionDigits) + ".json");
  }
  std::vector<fs::path> files;
  for (const std::string& name : names) {
    const fs::path file = resolve_path(image, name);
    if (fs::is_regular_file(file) && !fs::equivalent(file, image)) files.push_back(file);
  }
  return files;
}

std::optional<LabelInFile> camera_label_beside(const fs::path& image) {
  for (const fs::path& file : label_files_beside(image)) {
    for (const Label& label : read_labels(file)) {
      if (label.model && label.data == image) return LabelInFile{file, label};
    }
  }
  return std::nullopt;
}

}  // namespace shadowline
