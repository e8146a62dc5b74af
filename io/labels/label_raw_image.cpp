// The JSON records of the Mars 2020 and Curiosity raw-image feeds, as served and as flattened by download tools.
#include "core/call.h"
#include "io/labels/coordinate_spaces.h"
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
  label.vehicle_from_model = Pose();
  label.set_model(vectors, record_text(record, "camera_model_type"), scalars[0], scalars[1]);
}

// The picture has the record's name or the image's id, or else the highest version that is added to one of them.
fs::path picture_beside(const fs::path& path, const std::string& id, bool in_feed) {
  // The feeds hardly ever go past the third.
  constexpr int kHighestVersion = 9;
  std::string stem = path.stem().string();
  if (stem.ends_with("-metadata")) stem.resize(stem.rfind('-'));
  const std::string plain_id = fs::path(id).filename().string();
  if (in_feed) stem = plain_id;
  std::vector<std::string> names = {stem, plain_id};
  for (int version = kHighestVersion; version > 0; --version) {
    names.insert(names.end(), {fmt::format("{}{:02}", plain_id, version), fmt::format("{}{:02}", stem, version)});
  }
  const fs::path folder = fs::absolute(path).parent_path();
  for (const std::string& name : names) {
    for (const char* extension : {"", ".png", ".PNG", ".jpg", ".JPG", ".jpeg"}) {
      boost::system::error_code no_such_file;
      if (fs::is_regular_file(folder / (name + extension), no_such_file)) {
        return fs::canonical(folder / (name + extension));
      }
    }
  }
  return resolve_path(path, stem + ".png");
}

// The feeds have the same keys, but the rovers' cameras have different names.
std::string spacecraft_of(const Json& record) {
  const std::string mission = upper(record_text(record, "mission"));
  if (!mission.empty()) return contains(mission, "2020") ? "M20" : mission;
  const std::string instrument = upper(record_text(record, "instrument"));
  for (const char* camera : {"NAV_", "MAST_", "FHAZ", "RHAZ", "MAHLI", "MARDI", "CHEMCAM"}) {
    if (instrument.starts_with(camera)) return "MSL";
  }
  return "M20";
}

Label label_of_record(const Json& record, const fs::path& path, bool in_feed) {
  Label label;
  label.spacecraft = spacecraft_of(record);
  label.format = label.spacecraft == "M20" ? "Mars 2020 raw-image record" : "raw-image record";
  label.in_feed = in_feed;
  if (!in_feed) label.record = path;
  label.record_id = record_text(record, "imageid");
  label.image = picture_beside(path, label.record_id, in_feed);
  // The third letter of a Mars 2020 id is R, G or B for one colour of an exposure, and F for all three.
  label.bands = label.record_id.size() > 2 && label.record_id[2] == 'F' ? 3 : 1;
  label.data = label.image;
  label.instrument = record_text(record, "instrument");
  label.filter = record_text(record, "filter_name");
  label.set_eye("");
  if (const auto size = tuple_numbers(record_text(record, "dimension")); size.size() == 2) {
    label.size = {cv::saturate_cast<int>(size[0]), cv::saturate_cast<int>(size[1])};
  }
  label.clock = parse_number(record_text(record, "sclk"));
  if (!label.clock) label.clock = parse_number(record_text(record, "spacecraft_clock"));
  label.thumbnail =
      lower(record_text(record, "sample_type")) == "thumbnail" || record_text(record, "is_thumbnail") == "true";
  if (const auto site = parse_number(record_text(record, "site"))) label.site = cv::saturate_cast<int>(*site);
  if (const auto drive = parse_number(record_text(record, "drive"))) label.drive = cv::saturate_cast<int>(*drive);
  if (const auto position = tuple_numbers(record_text(record, "xyz")); position.size() == 3) {
    label.position = Vec3(position.data());
  }
  label.attitude = rotation_from_quaternion(tuple_numbers(record_text(record, "attitude")));
  read_components(record, label);
  return label;
}

}  // namespace

std::vector<Label> read_raw_image_records(const fs::path& path) {
  const Json document = read_foreign_json(path);
  if (!record_text(document, "imageid").empty()) return {label_of_record(document, path, /*in_feed=*/false)};
  const Json* records = &document;
  for (const char* list : {"images", "image", "items"}) {
    if (document.contains(list)) records = &document[list];
  }
  std::vector<Label> labels;
  for (const Json& record : *records) {
    stop_if_cancelled();
    if (!record_text(record, "imageid").empty()) labels.push_back(label_of_record(record, path, records->size() > 1));
  }
  return labels;
}

}  // namespace shadowline
