// PDS3 and VICAR labels, which have the same keywords.
#include <cpl_vsi.h>

#include <regex>

#include "core/error.h"
#include "io/images/bayer.h"
#include "io/labels/coordinate_spaces.h"
#include "io/labels/keywords.h"
#include "io/text/strings.h"
#include "io/text/units.h"

namespace shadowline {
namespace {

void read_model_group(const Json& group, Label& label) {
  // Components 1 to 7 are the vectors C, A, H, V, O, R and E. Components 8 and 9 are CAHVORE's type and parameter.
  constexpr int kMostVectors = 7;
  std::vector<Vec3> vectors;
  for (int index = 1; index <= kMostVectors; ++index) {
    const std::vector<double> values = keyword_numbers(group, fmt::format("MODEL_COMPONENT_{}", index));
    if (values.size() != 3) break;
    vectors.emplace_back(values.data());
  }
  if (!vectors.empty()) vectors[0] *= metres_per_length_unit(keyword_unit(group, "MODEL_COMPONENT_1")).value_or(1);
  label.model_frame = keyword_text(group, "REFERENCE_COORD_SYSTEM_NAME");
  label.set_model(vectors, keyword_text(group, "MODEL_TYPE"), keyword_number(group, "MODEL_COMPONENT_8", 0),
                  keyword_number(group, "MODEL_COMPONENT_9", 0));
  if (vectors.size() < 4) label.notes.emplace_back("its camera group holds no usable C, A, H and V vectors");
}

// The file that a detached label's ^IMAGE names; empty for an attached label.
std::string image_pointer(const fs::path& path) {
  // Pointers stand near the top of a label.
  constexpr std::size_t kStartBytes = 1 << 16;
  const std::string start = read_bytes(path, kStartBytes);
  // The repeats are bounded because std::regex recurses for each character.
  static const std::regex kPointer(R"re(\^IMAGE\s{0,99}=\s{0,99}\(?\s{0,99}"([^"]{1,999})")re");
  std::smatch match;
  return std::regex_search(start, match, kPointer) ? match[1].str() : "";
}

// A folder in GDAL's memory that goes with the object. All threads share that memory, so its name is random.
class MemoryFolder {
 public:
  MemoryFolder() = default;
  MemoryFolder(const MemoryFolder&) = delete;
  MemoryFolder& operator=(const MemoryFolder&) = delete;
  ~MemoryFolder() { VSIRmdirRecursive(path_.c_str()); }

  // Returns the file's name for GDAL.
  std::string write(const std::string& name, const std::string& content) const {
    std::string file_name = path_ + "/" + name;
    if (VSILFILE* file = VSIFOpenL(file_name.c_str(), "wb")) {
      VSIFWriteL(content.data(), 1, content.size(), file);
      VSIFCloseL(file);
    }
    return file_name;
  }

 private:
  GdalScope gdal_;
  std::string path_ = "/vsimem/" + fs::unique_path().string();
};

// GDAL gives up on a label whose image is missing, so it is shown a copy with an empty image beside it.
Json keywords_without_image(const fs::path& path, const std::string& pointer, Label& label) {
  const MemoryFolder folder;
  const std::string copy = folder.write("label.lbl", read_text(path));
  folder.write(pointer, std::string(1, '\0'));
  const Dataset dataset = try_open_dataset(copy);
  Json keywords = dataset ? label_keywords(dataset, "json:PDS", path) : Json();
  if (keywords.is_null()) {
    throw InputError("{}: the label is damaged, and its image {} is missing; fetch both again", path.string(), pointer);
  }
  label.size = dataset.size();
  label.bands = dataset.band_count();
  return keywords;
}

// Also sets the label's `data`, `size` and `bands`.
Json read_keywords(const fs::path& path, FileKind kind, Label& label) {
  const std::string pointer = kind == FileKind::kPds3 ? image_pointer(path) : "";
  if (pointer.find_first_of("/\\:") != std::string::npos) {
    throw InputError("{}: ^IMAGE is \"{}\", and must be a file beside the label", path.string(), pointer);
  }
  label.data = pointer.empty() ? path : resolve_path(path, pointer);
  if (!fs::exists(label.data)) return keywords_without_image(path, pointer, label);
  const Dataset dataset = open_dataset(path);
  label.size = dataset.size();
  label.bands = dataset.band_count();
  for (const char* domain : {"json:PDS", "json:VICAR"}) {
    if (Json keywords = label_keywords(dataset, domain, path); !keywords.is_null()) return keywords;
  }
  throw InputError("{}: its label cannot be read; fetch it again", path.string());
}

// Empty unless the image is a raw mosaic.
std::string stated_bayer_pattern(const Json& keywords) {
  if (keyword_text(keywords, "BAYER_METHOD") != "RAW_BAYER") return "";
  std::string stated;
  for (const std::string_view pattern : kBayerPatterns) {
    if (contains(keyword_text(keywords, "CFA_TYPE"), pattern)) stated = pattern;
  }
  return stated;
}

// The groups with COORD in their names, at any depth: VICAR has them under PROPERTY.
void add_coordinate_spaces(const Json& keywords, std::vector<CoordinateSpace>& spaces) {
  for (const auto& [key, group] : keywords.items()) {
    if (!group.is_object()) continue;
    const std::size_t stem = key.find("_COORD");
    if (stem == std::string::npos) {
      add_coordinate_spaces(group, spaces);
      continue;
    }
    CoordinateSpace space{.name = keyword_text(group, "COORDINATE_SYSTEM_NAME"),
                          .reference = keyword_text(group, "REFERENCE_COORD_SYSTEM_NAME"),
                          .rotation = rotation_from_quaternion(keyword_numbers(group, "ORIGIN_ROTATION_QUATERNION"))};
    if (space.name.empty()) space.name = key.substr(0, stem);
    if (space.reference.empty()) space.reference = "SITE_FRAME";
    if (const auto offset = keyword_numbers(group, "ORIGIN_OFFSET_VECTOR"); offset.size() == 3) {
      space.origin =
          Vec3(offset.data()) * metres_per_length_unit(keyword_unit(group, "ORIGIN_OFFSET_VECTOR")).value_or(1);
    }
    spaces.push_back(space);
  }
}

void read_rover_position(const Json& keywords, Label& label) {
  if (const std::vector<double> counter = keyword_numbers(keywords, "ROVER_MOTION_COUNTER"); counter.size() >= 2) {
    label.site = cv::saturate_cast<int>(counter[0]);
    label.drive = cv::saturate_cast<int>(counter[1]);
  }
  std::vector<CoordinateSpace> spaces;
  add_coordinate_spaces(keywords, spaces);
  place_vehicle(spaces, label);
  const Json* site = find_group(keywords, {"SITE_COORDINATE_SYSTEM", "SITE_COORDINATE_SYSTEM_PARMS"});
  if (site == nullptr || !label.site) return;
  const std::vector<double> origin = keyword_numbers(*site, "ORIGIN_OFFSET_VECTOR");
  const bool is_within_previous = keyword_number(*site, "REFERENCE_COORD_SYSTEM_INDEX", kNan) + 1 == *label.site;
  if (origin.size() == 3 && is_within_previous) label.site_origin = Vec3(origin.data());
}

}  // namespace

Label read_keyword_label(const fs::path& path, FileKind kind) {
  Label label;
  label.image = path;
  const Json keywords = read_keywords(path, kind, label);
  label.format = "VICAR";
  if (kind == FileKind::kPds3) label.format = label.data == path ? "PDS3, attached label" : "PDS3, detached label";
  label.spacecraft = keyword_text(keywords, "INSTRUMENT_HOST_ID");
  if (label.spacecraft.empty()) label.spacecraft = keyword_text(keywords, "SPACECRAFT_NAME");
  label.instrument = keyword_text(keywords, "INSTRUMENT_ID");
  label.filter = keyword_text(keywords, "FILTER_NUMBER");
  label.set_eye(keyword_text(keywords, "FRAME_ID"));
  label.clock = parse_number(keyword_text(keywords, "SPACECRAFT_CLOCK_START_COUNT"));
  label.set_product_type(keyword_text(keywords, "IMAGE_TYPE"), keyword_text(keywords, "DERIVED_IMAGE_TYPE"),
                         keyword_text(keywords, "GEOMETRY_PROJECTION_TYPE"));
  if (label.bands == 1) label.bayer = stated_bayer_pattern(keywords);
  if (const Json* group =
          find_group(keywords, {"GEOMETRIC_CAMERA_MODEL", "GEOMETRIC_CAMERA_MODEL_PARMS", "CAMERA_MODEL"})) {
    read_model_group(*group, label);
  }
  read_rover_position(keywords, label);
  return label;
}

}  // namespace shadowline
