#include "io/cameras/site_file.h"

#include <set>

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/cameras/site_camera.h"
#include "io/cameras/site_rig.h"
#include "io/images/image_file.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// In bytes. File systems allow 255, which leaves room for an ending.
constexpr std::size_t kLongestViewName = 200;

// Whether the angles, read as degrees, were probably meant as radians: all are small, and not all are round numbers.
bool look_like_radians(const std::vector<View>& views) {
  // 2π and π/2, rounded up.
  constexpr double kLargestPan = 6.3;
  constexpr double kLargestTilt = 1.58;
  // In degrees. People choose multiples of this, and these are not round in radians.
  constexpr double kRoundStep = 0.25;
  constexpr double kRoundingError = 1e-9;
  // A lens with a narrower field really does step by so few degrees.
  constexpr double kNarrowField = radians(8);

  const Lens& lens = views[0].cameras[kLeft].lens;
  if (lens.size.width / lens.fx < kNarrowField) return false;
  const auto is_round = [](double angle) { return std::abs(std::remainder(angle, kRoundStep)) < kRoundingError; };
  bool all_round = true;
  for (const View& view : views) {
    const double pan = degrees(view.pan);
    const double tilt = degrees(view.tilt);
    if (std::abs(pan) > kLargestPan || std::abs(tilt) > kLargestTilt) return false;
    if (!is_round(pan) || !is_round(tilt)) all_round = false;
  }
  return !all_round;
}

// Refuses a panorama that seems to be in radians. A single pan is weak evidence, and gets only a warning.
void check_angles_are_degrees(const Node& table, const std::vector<View>& views) {
  if (!look_like_radians(views)) return;
  std::set<double> pans;
  for (const View& view : views) pans.insert(degrees(view.pan));
  const char* question = "every pan is within ±6.3 and every tilt within ±1.6: are they in radians? Write degrees";
  if (pans.size() > 1) table.fail(question);
  warn("{}: {}", table.file, question);
}

// `index` names a view that has no name of its own.
View view_from_row(const Node& row, std::size_t index, const SiteRig& rig, const Head& head) {
  View view;
  view.pan = radians(row.at("pan").number(-720, 720));
  view.tilt = radians(row.at("tilt").number(-120, 120));
  view.frames = rig.frames;
  const std::array<Pose, 2> map_from_cameras = head.map_from_cameras(view.pan, view.tilt);
  for (const int eye : {kLeft, kRight}) {
    view.frames[eye].path = row.at(kEyeNames[eye]).path().string();
    if (const Node* mask = row.find(fmt::format("{}_mask", kEyeNames[eye]))) {
      view.frames[eye].mask = mask->path().string();
    }
    view.cameras[eye] = {rig.lenses[eye], map_from_cameras[eye]};
  }
  const Node* name = row.find("name");
  view.name = name != nullptr ? name->text() : fmt::format("view{:03}", index);
  if (!is_safe_name(view.name)) {
    row.fail(
        fmt::format("the name \"{}\" cannot be a folder's: use up to {} characters, with no slash and no dot first",
                    view.name, kLongestViewName));
  }
  return view;
}

// The size of an eye's first frame that can be read.
cv::Size size_of_frames(const Node& site, const std::vector<View>& views, int eye) {
  std::string first_fault;
  for (const View& view : views) {
    try {
      return read_image(view.frames[eye].path).size();
    } catch (const InputError& error) {
      if (first_fault.empty()) first_fault = error.what();
    }
  }
  site.at("views").fail(
      fmt::format("no {} frame can be read, and the camera's size is not stated: {}", kEyeNames[eye], first_fault));
}

// Many camera files give no image size.
void take_sizes_from_frames(const Node& site, std::vector<View>& views) {
  for (const int eye : {kLeft, kRight}) {
    Lens lens = views[0].cameras[eye].lens;
    if (!lens.size.empty()) continue;
    take_size_from_frame(size_of_frames(site, views, eye), site, eye, lens);
    for (View& view : views) view.cameras[eye].lens = lens;
  }
}

// The index of the row's stop among `names`, which gains it if it is new. Zero in a table without stops.
int stop_of_row(const Node& row, bool has_stops, std::vector<std::string>& names) {
  if (!has_stops) return 0;
  const Node* stop = row.find("stop");
  if (stop == nullptr || stop->text().empty()) row.fail("this view has no stop, and others have one; name its stop");
  if (!is_safe_name(stop->text())) stop->fail("a stop's name must have no slash and no dot first");
  const auto known = std::ranges::find(names, stop->text());
  if (known != names.end()) return static_cast<int>(known - names.begin());
  names.push_back(stop->text());
  return static_cast<int>(names.size()) - 1;
}

// `views` is a list of them, or the name of a table.
std::vector<View> read_views(const Node& site, const SiteRig& rig, const Head& head,
                             std::vector<std::string>& stop_names) {
  const Node& listed = site.at("views");
  const bool in_table = listed.kind == Node::Kind::kScalar;
  const Node table = in_table ? read_table(listed.path(), {"left", "right", "pan", "tilt"}) : listed;
  const std::vector<Node>& rows = table.items();
  if (rows.empty()) table.fail("it lists no views; add one with left, right, pan and tilt");
  if (rows.size() > limits::kViews) {
    table.fail(fmt::format("it lists {} views, and the limit is {}; split the site", rows.size(), limits::kViews));
  }
  const bool has_stops = std::ranges::any_of(rows, [](const Node& row) {
    return row.kind == Node::Kind::kMap && row.find("stop") != nullptr && !row.at("stop").text().empty();
  });
  std::vector<View> views;
  // For each stop. In lower case, because some file systems would give "A" and "a" one folder.
  std::map<int, std::set<std::string>> names;
  for (const Node& row : rows) {
    if (!in_table) row.allow_keys({"name", "stop", "left", "right", "pan", "tilt", "left_mask", "right_mask"});
    const int stop = stop_of_row(row, has_stops, stop_names);
    View view = view_from_row(row, names[stop].size(), rig, head);
    view.stop = stop;
    if (!names[stop].insert(lower(view.name)).second) {
      row.fail(fmt::format("two views are named \"{}\"; rename one", view.name));
    }
    views.push_back(view);
  }
  take_sizes_from_frames(site, views);
  check_angles_are_degrees(table, views);
  return views;
}

void read_vehicle(const Node& vehicle, Survey& survey) {
  vehicle.allow_keys({"boxes", "safe_radius", "ground_height", "is_rover"});
  if (const Node* is_rover = vehicle.find("is_rover")) survey.is_rover = is_rover->boolean();
  vehicle.read("safe_radius", survey.safe_radius, 0, 50);
  vehicle.read("ground_height", survey.ground_height, -100, 100);
  const Node* boxes = vehicle.find("boxes");
  if (boxes == nullptr) return;
  for (const Node& box : boxes->items()) survey.vehicle_boxes.push_back(box.box());
}

// From the tilt axis to the cameras' midpoint.
Vec3 read_head_offset(const Node& head) {
  // In metres. A longer one is likely to be in millimetres.
  constexpr double kLongestOffset = 10;
  const Node* node = head.find("offset");
  if (node == nullptr) return Vec3::Zero();
  Vec3 offset = node->vector();
  if (offset.norm() > kLongestOffset) {
    node->fail(fmt::format("offset is over {} long: is it in metres, as it must be?", kLongestOffset));
  }
  return offset;
}

// The stated name, or else that of the file's folder.
std::string read_site_name(const Node& site, const fs::path& path) {
  if (const Node* name = site.find("name")) return name->text();
  return fs::canonical(path).parent_path().filename().string();
}

Vec3 read_position(const Node& position) {
  // In metres. The map's coordinates are local ones, which floats must hold to the millimetre.
  constexpr double kFurthest = 1e4;
  Vec3 place = position.vector();
  if (place.lpNorm<Eigen::Infinity>() > kFurthest) {
    position.fail(
        fmt::format("position is over {} m from the map's origin: write metres from a place near the traverse, "
                    "and give that place with --crs and --origin",
                    kFurthest));
  }
  return place;
}

void read_cameras(const Node& site, SiteFile& file) {
  const Node& head = site.at("head");
  head.allow_keys({"baseline", "toe_in", "height", "offset", "roll"});
  const SiteRig rig = read_site_rig(site);
  const Vec3 offset = read_head_offset(head);
  const double height = head.at("height").length(-30, 30);
  double roll = 0;
  head.read_angle("roll", roll, -360, 360);
  Survey& survey = file.survey;
  survey.head = drawn_head(rig.left_from_right, height, offset, survey.map_from_vehicle, roll);
  survey.views = read_views(site, rig, *survey.head, file.stop_names);
  survey.lens_tolerances = read_lens_tolerances(site, rig);
}

std::string read_cloud_path(const Node& site) {
  const Node& cloud = site.at("cloud");
  for (const char* key : {"cameras", "stereo", "head", "views"}) {
    if (site.find(key) != nullptr) cloud.fail(fmt::format("a stop has a cloud or cameras; take out cloud or {}", key));
  }
  return cloud.path().string();
}

}  // namespace

Mat3 attitude_from_node(const Node& parent) {
  double roll = 0;
  double pitch = 0;
  double yaw = 0;
  if (const Node* attitude = parent.find("attitude")) {
    attitude->allow_keys({"roll", "pitch", "yaw"});
    attitude->read_angle("roll", roll, -80, 80);
    attitude->read_angle("pitch", pitch, -80, 80);
    attitude->read_angle("yaw", yaw, -720, 720);
  }
  return rotation_from_rpy(roll, pitch, yaw);
}

bool is_safe_name(const std::string& name) {
  const auto unsafe = [](unsigned char letter) { return letter < ' ' || letter == '/' || letter == '\\'; };
  return !name.empty() && name.size() <= kLongestViewName && name[0] != '.' &&
         std::none_of(name.begin(), name.end(), unsafe);
}

SiteFile read_site(const fs::path& path) {
  const Node site = read_document(path);
  site.allow_keys({"format", "name", "cameras", "stereo", "lens_tolerance", "head", "attitude", "position", "views",
                   "cloud", "vehicle"});
  SiteFile file{.has_attitude = site.find("attitude") != nullptr};
  if (const Node* position = site.find("position")) file.position = read_position(*position);
  file.survey.name = read_site_name(site, path);
  file.survey.map_from_vehicle.rotation = attitude_from_node(site);
  if (site.find("cloud") != nullptr) {
    file.survey.cloud = read_cloud_path(site);
  } else {
    read_cameras(site, file);
  }
  if (const Node* vehicle = site.find("vehicle")) read_vehicle(*vehicle, file.survey);
  return file;
}

Survey read_site_file(const fs::path& path) { return read_site(path).survey; }

}  // namespace shadowline
