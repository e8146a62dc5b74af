// PDS3 and VICAR labels, which GDAL hands over as JSON with the same keywords.
#include <cpl_vsi.h>

#include <regex>

#include "core/error.h"
#include "io/images/bayer.h"
#include "io/images/dataset.h"
#include "io/labels/label.h"
#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The shallowest value under `key`, or null: groups repeat keywords of the top level with other meanings. Among groups
// of one depth, IDENTIFICATION comes first.
const Json* find_keyword(const Json& label, const std::string& key) {
  std::vector<const Json*> queue = {&label};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Json& group = *queue[next];
    if (group.contains(key)) return &group[key];
    if (group.contains("IDENTIFICATION")) queue.push_back(&group["IDENTIFICATION"]);
    for (const Json& child : group) {
      if (child.is_object()) queue.push_back(&child);
    }
  }
  return nullptr;
}

const Json* find_group(const Json& label, std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const Json* group = find_keyword(label, name); group != nullptr && group->is_object()) return group;
  }
  return nullptr;
}

// Empty if the keyword is absent.
std::string keyword_text(const Json& label, const std::string& key) {
  const Json* value = find_keyword(label, key);
  if (value == nullptr) return "";
  return value->is_string() ? trim(value->get<std::string>()) : value->dump();
}

// GDAL gives a value that has a unit as {"value": ..., "unit": ...}.
const Json& without_unit(const Json& value) { return value.contains("value") ? value.at("value") : value; }

// A keyword's one or more numbers, without units such as <m>. Empty if it is absent, or any of them is not a number.
std::vector<double> keyword_numbers(const Json& label, const std::string& key) {
  const Json* found = find_keyword(label, key);
  if (found == nullptr) return {};
  const Json& value = without_unit(*found);
  const Json items = value.is_array() ? value : Json::array({value});
  std::vector<double> numbers;
  for (const Json& item : items) {
    const Json& bare = without_unit(item);
    const std::string text = bare.is_string() ? bare.get<std::string>() : bare.dump();
    const auto number = parse_number(text.substr(0, text.find('<')));
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

void read_model_group(const Json& group, Label& label) {
  // Components 1 to 7 are the vectors C, A, H, V, O, R and E. Components 8 and 9 are CAHVORE's type and parameter.
  constexpr int kMostVectors = 7;
  std::vector<Vec3> vectors;
  for (int index = 1; index <= kMostVectors; ++index) {
    const std::vector<double> values = keyword_numbers(group, fmt::format("MODEL_COMPONENT_{}", index));
    if (values.size() != 3) break;
    vectors.emplace_back(values.data());
  }
  const auto scalar = [&](const char* key) {
    const std::vector<double> values = keyword_numbers(group, key);
    return values.empty() ? 0 : values[0];
  };
  label.model_frame = keyword_text(group, "REFERENCE_COORD_SYSTEM_NAME");
  label.set_model(vectors, keyword_text(group, "MODEL_TYPE"), scalar("MODEL_COMPONENT_8"), scalar("MODEL_COMPONENT_9"));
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

// The label as GDAL has parsed it; empty if it has nothing in this domain.
std::string label_json_text(const Dataset& dataset, const char* domain) {
  char** json = GDALGetMetadata(dataset.get(), domain);
  return json != nullptr && json[0] != nullptr ? json[0] : "";
}

// JSON must be UTF-8, and labels do not say what their other bytes are.
std::string ascii_only(std::string text) {
  constexpr unsigned char kLastAscii = 127;
  for (char& letter : text) {
    if (static_cast<unsigned char>(letter) > kLastAscii) letter = '?';
  }
  return text;
}

// GDAL gives up on a label whose image is missing, so it is shown a copy with an empty image beside it.
Json keywords_without_image(const fs::path& path, const std::string& pointer, Label& label) {
  const MemoryFolder folder;
  const std::string copy = folder.write("label.lbl", read_text(path));
  folder.write(pointer, std::string(1, '\0'));
  const Dataset dataset = try_open_dataset(copy);
  const std::string keywords = dataset ? label_json_text(dataset, "json:PDS") : "";
  if (keywords.empty()) {
    throw InputError("{}: the label is damaged, and its image {} is missing; fetch both again", path.string(), pointer);
  }
  label.size = dataset.size();
  label.bands = dataset.band_count();
  return parse_json(keywords, path);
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
    const std::string keywords = label_json_text(dataset, domain);
    if (!keywords.empty()) return parse_json(ascii_only(keywords), path);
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

void read_rover_position(const Json& keywords, Label& label) {
  if (const std::vector<double> counter = keyword_numbers(keywords, "ROVER_MOTION_COUNTER"); counter.size() >= 2) {
    label.site = cv::saturate_cast<int>(counter[0]);
    label.drive = cv::saturate_cast<int>(counter[1]);
  }
  if (const Json* group = find_group(keywords, {"ROVER_COORDINATE_SYSTEM", "ROVER_COORDINATE_SYSTEM_PARMS",
                                                "ROVER_COORD_SYSTEM_PARMS", "LANDER_COORDINATE_SYSTEM"})) {
    label.set_attitude(keyword_numbers(*group, "ORIGIN_ROTATION_QUATERNION"));
    if (const auto offset = keyword_numbers(*group, "ORIGIN_OFFSET_VECTOR"); offset.size() == 3) {
      label.position = Vec3(offset.data());
    }
  }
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
  if (label.bands == 1) label.bayer = stated_bayer_pattern(keywords);
  if (const Json* group =
          find_group(keywords, {"GEOMETRIC_CAMERA_MODEL", "GEOMETRIC_CAMERA_MODEL_PARMS", "CAMERA_MODEL"})) {
    read_model_group(*group, label);
  }
  read_rover_position(keywords, label);
  return label;
}

}  // namespace shadowline
