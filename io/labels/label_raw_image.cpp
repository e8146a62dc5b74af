// The JSON records of the Mars 2020 raw-image feed, as served and as flattened by download tools.
#include "core/error.h"
#include "io/labels/label.h"
#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// A value from the record's groups or from its top level. Empty if it is absent.
std::string record_text(const Json& record, const char* key) {
  for (const char* group : {"camera", "extended"}) {
    if (record.contains(group) && record[group].contains(key)) return record_text(record[group], key);
  }
  if (!record.contains(key) || record[key].is_null()) return "";
  return record[key].is_string() ? record[key].get<std::string>() : record[key].dump();
}

// The numbers of a text like "(1,2,3)". Empty for "UNK".
std::vector<double> tuple_numbers(const std::string& text) { return parse_numbers(text, "()[], "); }

void read_components(const Json& record, Label& label) {
  std::vector<Vec3> vectors;
  std::vector<double> scalars;
  for (const std::string& part : split(record_text(record, "camera_model_component_list"), ";")) {
    const std::vector<double> numbers = tuple_numbers(part);
    if (numbers.size() == 3) vectors.emplace_back(numbers.data());
    if (numbers.size() == 1) scalars.push_back(numbers[0]);
  }
  // In metres. It allows for rounding, and no other vector of the model comes so near to the position.
  constexpr double kSamePlace = 1e-3;
  // Early records list V first and C, A and H last. The camera's position shows where C is.
  if (const auto position = tuple_numbers(record_text(record, "camera_position")); position.size() == 3) {
    const auto centre = std::find_if(vectors.begin(), vectors.end(),
                                     [&](const Vec3& v) { return (v - Vec3(position.data())).norm() < kSamePlace; });
    std::rotate(vectors.begin(), centre, vectors.end());
  }
  scalars.resize(2);  // CAHVORE's type and parameter, or zeros
  label.model_frame = "ROVER_NAV_FRAME";
  label.set_model(vectors, record_text(record, "camera_model_type"), scalars[0], scalars[1]);
}

// The picture has the record's name or the image's id, perhaps with a version number added.
fs::path picture_beside(const fs::path& path, const std::string& id) {
  std::string stem = path.stem().string();
  if (stem.ends_with("-metadata")) stem.resize(stem.rfind('-'));
  for (const std::string& name : {stem, id, id + "01", stem + "01"}) {
    for (const char* extension : {"", ".png", ".jpg"}) {
      fs::path picture = resolve_path(path, fs::path(name + extension).filename().string());
      if (fs::is_regular_file(picture)) return picture;
    }
  }
  return path.parent_path() / (stem + ".png");
}

}  // namespace

std::optional<Label> read_raw_image_record(const fs::path& path) {
  const Json record = parse_json(read_text(path), path);
  if (record_text(record, "imageid").empty()) return {};
  Label label;
  label.format = "Mars 2020 raw-image record";
  label.spacecraft = "M20";
  label.image = picture_beside(path, record_text(record, "imageid"));
  label.data = label.image;
  label.instrument = record_text(record, "instrument");
  label.filter = record_text(record, "filter_name");
  label.set_eye("");
  if (const auto size = tuple_numbers(record_text(record, "dimension")); size.size() == 2) {
    label.size = {cv::saturate_cast<int>(size[0]), cv::saturate_cast<int>(size[1])};
  }
  label.clock = parse_number(record_text(record, "sclk"));
  if (const auto site = parse_number(record_text(record, "site"))) label.site = cv::saturate_cast<int>(*site);
  if (const auto drive = parse_number(record_text(record, "drive"))) label.drive = cv::saturate_cast<int>(*drive);
  if (const auto position = tuple_numbers(record_text(record, "xyz")); position.size() == 3) {
    label.position = Vec3(position.data());
  }
  label.set_attitude(tuple_numbers(record_text(record, "attitude")));
  read_components(record, label);
  return label;
}

}  // namespace shadowline
