#include "io/cameras/site_file.h"
#include "core/call.h"

#include <set>

#include "core/limits.h"
#include "io/cameras/camera_file.h"
#include "io/images/image_file.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

struct Rig {
  std::array<Lens, 2> lenses;
  // The mask and mosaic that all of an eye's frames share.
  std::array<FrameFile, 2> frames;
  Pose left_from_right;
};

Rig read_rig(const Node& site) {
  Rig rig;
  const Node& head = site.at("head");
  if (const Node* file = site.find("stereo")) {
    if (site.find("cameras") != nullptr) file->fail("stereo and cameras both describe the lenses; keep one");
    const StereoFile stereo = stereo_from_document(read_document(file->path()));
    rig.lenses = stereo.lenses;
    rig.left_from_right = stereo.left_from_right;
    const double measured = stereo.left_from_right.translation.norm();
    if (const Node* baseline = head.find("baseline");
        baseline != nullptr && std::abs(baseline->number() / measured - 1) > 0.02) {
      baseline->fail(fmt::format("baseline is {}, but {} has {:.4f}; remove it, or correct one", baseline->text(),
                                 file->text(), measured));
    }
    return rig;
  }
  const Node& cameras = site.at("cameras");
  cameras.allow_keys({"left", "right"});
  for (const int eye : {kLeft, kRight}) {
    const Node& camera = cameras.at(kEyeNames[eye]);
    rig.lenses[eye] = lens_from_node(camera);
    if (const Node* mask = camera.find("mask")) rig.frames[eye].mask = mask->path().string();
    if (const Node* bayer = camera.find("bayer")) {
      const std::string pattern = lower(bayer->text()) == "none" ? "none" : upper(bayer->text());
      if (!std::set<std::string>{"RGGB", "GRBG", "GBRG", "BGGR", "none"}.contains(pattern)) {
        bayer->fail(fmt::format("bayer is \"{}\": write RGGB, GRBG, GBRG, BGGR or none", bayer->text()));
      }
      rig.frames[eye].bayer = pattern;
    }
  }
  double toe_in = 0;
  head.read_angle("toe_in", toe_in, -30, 45);
  rig.left_from_right = drawn_rig(head.at("baseline").number(0.001, 10), toe_in);
  return rig;
}

// A panorama in radians has every angle within a turn's 6.3, several of them, and none a round number of degrees.
void question_radians(const Node& table, const std::vector<View>& views) {
  std::set<double> pans;
  bool small = true, round = true;
  for (const View& view : views) {
    const double pan = degrees(view.pan), tilt = degrees(view.tilt);
    pans.insert(pan);
    small = small && std::abs(pan) <= 6.3 && std::abs(tilt) <= 1.58;
    for (const double angle : {pan, tilt}) round = round && std::abs(std::remainder(angle, 0.25)) < 1e-9;
  }
  const Lens& lens = views[0].cameras[kLeft].lens;
  if (!small || round || lens.size.width / lens.fx < radians(8)) return;
  const char* question = "every pan is within ±6.3 and every tilt within ±1.6: are they in radians? Write degrees";
  if (pans.size() > 1) table.fail(question);
  warn("{}: {}", table.file, question);
}

std::vector<View> read_views(const Node& listed, const Rig& rig, const Head& head) {
  const bool in_table = listed.kind == Node::Kind::kScalar;
  const Node table = in_table ? read_table(listed.path(), {"left", "right", "pan", "tilt"}) : listed;
  if (table.items().empty()) table.fail("it lists no views; add one with left, right, pan and tilt");
  if (table.items().size() > limits::kViews) {
    table.fail(
        fmt::format("it lists {} views, and the limit is {}; split the site", table.items().size(), limits::kViews));
  }
  std::vector<View> views;
  std::set<std::string> names;
  for (const Node& row : table.items()) {
    if (!in_table) row.allow_keys({"name", "left", "right", "pan", "tilt", "left_mask", "right_mask"});
    View view{.name = {},
              .frames = rig.frames,
              .cameras = {},
              .pan = radians(row.at("pan").number(-720, 720)),
              .tilt = radians(row.at("tilt").number(-120, 120))};
    const auto poses = head.map_from_cameras(view.pan, view.tilt);
    for (const int eye : {kLeft, kRight}) {
      view.frames[eye].path = row.at(kEyeNames[eye]).path().string();
      if (const Node* mask = row.find(fmt::format("{}_mask", kEyeNames[eye]))) {
        view.frames[eye].mask = mask->path().string();
      }
      view.cameras[eye] = {rig.lenses[eye], poses[eye]};
    }
    const Node* name = row.find("name");
    view.name = name != nullptr ? name->text() : fmt::format("view{:03}", views.size());
    if (!is_safe_name(view.name)) {
      row.fail(fmt::format(
          "the name \"{}\" cannot be a folder's: use up to 200 characters, with no slash and no dot first", view.name));
    }
    if (!names.insert(lower(view.name)).second) {
      row.fail(fmt::format("two views are named \"{}\"; rename one", view.name));
    }
    views.push_back(view);
  }
  question_radians(table, views);
  return views;
}

// OpenCV's stereo sample writes no image size, so the first readable frame gives it.
void take_sizes_from_frames(const Node& site, std::vector<View>& views) {
  if (!views[0].cameras[kLeft].lens.size.empty()) return;
  const auto first =
      std::find_if(views.begin(), views.end(), [](const View& view) { return fs::exists(view.frames[kLeft].path); });
  if (first == views.end()) site.at("views").fail("none of the frames exists; check their paths");
  const cv::Size size = read_image(first->frames[kLeft].path).size();
  for (View& view : views) view.cameras[kLeft].lens.size = view.cameras[kRight].lens.size = size;
}

void read_vehicle(const Node& vehicle, Survey& survey) {
  vehicle.allow_keys({"boxes", "safe_radius", "ground_height"});
  vehicle.read("safe_radius", survey.safe_radius, 0, 50);
  vehicle.read("ground_height", survey.ground_height, -100, 100);
  const Node* boxes = vehicle.find("boxes");
  if (boxes == nullptr) return;
  for (const Node& box : boxes->items()) survey.vehicle_boxes.push_back(box.box());
}

// Takes `fixed`, or any of the three standard deviations. What it leaves out stays as it is in `tolerance`.
void read_lens_tolerance(const Node* stated, const Lens& lens, LensTolerance& tolerance) {
  if (stated == nullptr) return;
  if (stated->kind != Node::Kind::kMap) {
    if (stated->kind != Node::Kind::kScalar || lower(stated->text()) != "fixed") {
      stated->fail(stated->key + " must be `fixed`, or like {focal_length: 5, principal_point: 3, distortion: 0.005}");
    }
    tolerance = {0.0, 0.0, 0.0};
    return;
  }
  stated->allow_only_keys({"focal_length", "principal_point", "distortion"});
  // A lens that is further off than these bounds gives no matches to calibrate from.
  const double most_pixels = std::ceil(lens.focal_length() / 5);
  constexpr double kMostDistortion = 1;
  const auto read = [&](const char* key, std::optional<double>& sigma, double most, const char* unit) {
    const Node* node = stated->find(key);
    if (node == nullptr) return;
    sigma = node->number();
    if (*sigma < 0 || *sigma > most) {
      node->fail(fmt::format("{} is {}: write a standard deviation of 0 to {}{}", key, node->text(), most, unit));
    }
  };
  read("focal_length", tolerance.focal_length, most_pixels, " pixels");
  read("principal_point", tolerance.principal_point, most_pixels, " pixels");
  read("distortion", tolerance.distortion, kMostDistortion, "");
}

std::array<LensTolerance, 2> read_lens_tolerances(const Node& site, const Rig& rig) {
  std::array<LensTolerance, 2> tolerances;
  for (const int eye : {kLeft, kRight}) {
    read_lens_tolerance(site.find("lens_tolerance"), rig.lenses[eye], tolerances[eye]);
    if (const Node* cameras = site.find("cameras")) {
      read_lens_tolerance(cameras->at(kEyeNames[eye]).find("tolerance"), rig.lenses[eye], tolerances[eye]);
    }
  }
  return tolerances;
}

}  // namespace

Mat3 attitude_from_node(const Node& parent) {
  double roll = 0, pitch = 0, yaw = 0;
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
  return !name.empty() && name.size() <= 200 && name[0] != '.' && std::none_of(name.begin(), name.end(), unsafe);
}

Survey read_site_file(const fs::path& path) {
  const Node site = read_document(path);
  site.allow_keys({"format", "name", "cameras", "stereo", "lens_tolerance", "head", "attitude", "views", "vehicle"});
  const Node& head = site.at("head");
  head.allow_keys({"baseline", "toe_in", "height", "offset"});
  const Rig rig = read_rig(site);
  const Node* offset = head.find("offset");
  if (offset != nullptr && offset->vector().norm() > 10) {
    offset->fail("offset is over 10 long: is it in metres, as it must be?");
  }

  Survey survey;
  survey.name =
      site.find("name") != nullptr ? site.at("name").text() : fs::canonical(path).parent_path().filename().string();
  survey.map_from_vehicle.rotation = attitude_from_node(site);
  survey.head = drawn_head(rig.left_from_right, head.at("height").number(-30, 30),
                           offset != nullptr ? offset->vector() : Vec3::Zero(), survey.map_from_vehicle);
  survey.views = read_views(site.at("views"), rig, *survey.head);
  take_sizes_from_frames(site, survey.views);
  survey.lens_tolerances = read_lens_tolerances(site, rig);
  if (const Node* vehicle = site.find("vehicle")) read_vehicle(*vehicle, survey);
  return survey;
}

}  // namespace shadowline
