#include "io/cameras/site_rig.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/call.h"
#include "io/cameras/site_camera.h"
#include "io/images/bayer.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

std::string bayer_from_node(const Node& bayer) {
  std::string pattern = upper(bayer.text());
  if (pattern == "NONE") return "none";
  if (std::find(kBayerPatterns.begin(), kBayerPatterns.end(), pattern) == kBayerPatterns.end()) {
    bayer.fail(fmt::format("bayer is \"{}\": write RGGB, GRBG, GBRG, BGGR or none", bayer.text()));
  }
  return pattern;
}

FrameFile shared_frame_files(const Node& entry) {
  FrameFile frame;
  if (const Node* mask = entry.find("mask")) frame.mask = mask->path().string();
  if (const Node* flat = entry.find("flat")) frame.flat = flat->path().string();
  if (const Node* bayer = entry.find("bayer")) frame.bayer = bayer_from_node(*bayer);
  return frame;
}

Pose rig_as_drawn(const Node& head) {
  double toe_in = 0;
  head.read_angle("toe_in", toe_in, -30, 45);
  return drawn_rig(head.at("baseline").length(kShortestBaseline, kLongestBaseline), toe_in);
}

// Why the pose that the camera files give cannot be the pair's. Empty if it can.
std::string fault_of_stated_rig(const Pose& left_from_right, const Node& head) {
  // As a share. A drawing may differ this much from a calibration; more suggests that the file is another rig's.
  constexpr double kBaselineTolerance = 0.02;
  const double baseline = left_from_right.translation.norm();
  if (baseline < kShortestBaseline || baseline > kLongestBaseline) {
    return fmt::format("the cameras are {:.4g} apart, which cannot be metres", baseline);
  }
  const Node* drawn = head.find("baseline");
  if (drawn != nullptr && std::abs(drawn->number() / baseline - 1) > kBaselineTolerance) {
    return fmt::format("the cameras are {:.4f} apart, but head.baseline is {}", baseline, drawn->text());
  }
  if (left_from_right.translation.x() <= 0 && !is_vertical(left_from_right)) {
    return "the second camera is to the left of the first, which must be the left eye";
  }
  return "";
}

// The head's angles are taken square to the baseline, which is not what every user means by them.
void warn_of_skewed_baseline(const Pose& left_from_right, const Node& site) {
  // Calibrations of cameras that are mounted side by side give less.
  constexpr double kUsualSkew = radians(3);
  const Mat3 head_from_left = drawn_head(left_from_right, 0, Vec3::Zero(), {}).head_from_left.rotation;
  const Vec3 mean_view = head_from_left * (Vec3::UnitZ() + left_from_right.rotation.col(2));
  const double skew = angle_between(mean_view, Vec3::UnitX());
  if (skew <= kUsualSkew) return;
  warn_once(
      fmt::format("{}: the cameras look {:.1f}° askew of their baseline, which is taken to lie along the tilt axis; if "
                  "it does not, the map is turned and tilted by up to that much, unless views at several tilts show it",
                  site.file, degrees(skew)));
}

// The pose that the camera files give, if they give one, and else the drawing's.
Pose rig_of(const std::array<StatedCamera, 2>& cameras, const Node& site) {
  const Node& head = site.at("head");
  const Node* stereo = site.find("stereo");
  const bool both_from_files = stereo != nullptr || (camera_entry(site, kLeft).find("file") != nullptr &&
                                                     camera_entry(site, kRight).find("file") != nullptr);
  if (both_from_files && cameras[kLeft].rectified != cameras[kRight].rectified) {
    site.fail("only one eye is rectified; give both cameras the same `rectified`");
  }
  Pose stated = cameras[kLeft].rig_from_camera.inverse() * cameras[kRight].rig_from_camera;
  if (!both_from_files || (stated.translation.isZero() && stated.rotation.isIdentity())) return rig_as_drawn(head);
  if (const std::string fault = fault_of_stated_rig(stated, head); !fault.empty()) {
    if (stereo != nullptr) stereo->fail(fmt::format("in {} {}; correct that", stereo->text(), fault));
    // Two files may each have been calibrated against a target of its own.
    if (head.find("baseline") == nullptr) {
      head.fail(fmt::format("in the camera files {}; correct that, or add head.baseline", fault));
    }
    warn_once(
        fmt::format("{}: in the camera files {}, so their poses are not used; the site file's head is used instead",
                    site.file, fault));
    return rig_as_drawn(head);
  }
  if (const Node* toe_in = head.find("toe_in"); toe_in != nullptr && toe_in->number() != 0) {
    warn_once(fmt::format("{}:{}: toe_in is not used, because the calibration gives the cameras' pose", site.file,
                          toe_in->line));
  }
  warn_of_skewed_baseline(stated, site);
  return stated;
}

// Takes `fixed`, or any of the three standard deviations. What it leaves out stays as it is in `tolerance`.
void read_lens_tolerance(const Node* stated, const Lens& lens, LensTolerance& tolerance) {
  if (stated == nullptr) return;
  if (stated->kind != Node::Kind::kMap) {
    if (stated->kind != Node::Kind::kScalar || lower(stated->text()) != "fixed") {
      stated->fail(stated->key + " must be `fixed`, or like {focal_length: 5, principal_point: 3, distortion: 0.005}");
    }
    tolerance = {.focal_length = 0.0, .principal_point = 0.0, .distortion = 0.0};
    return;
  }
  stated->allow_only_keys({"focal_length", "principal_point", "distortion"});
  // A lens that is further off than these bounds gives no matches to calibrate from.
  constexpr double kFocalLengthPerLargestError = 5;
  constexpr double kMostDistortion = 1;
  const double most_pixels = std::ceil(lens.focal_length() / kFocalLengthPerLargestError);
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

}  // namespace

SiteRig read_site_rig(const Node& site) {
  if (const Node* entries = site.find("cameras")) entries->allow_keys({"left", "right"});
  const std::array cameras = {read_site_camera(site, kLeft), read_site_camera(site, kRight)};
  return {.lenses = {cameras[kLeft].lens, cameras[kRight].lens},
          .frames = {shared_frame_files(camera_entry(site, kLeft)), shared_frame_files(camera_entry(site, kRight))},
          .left_from_right = rig_of(cameras, site)};
}

std::array<LensTolerance, 2> read_lens_tolerances(const Node& site, const SiteRig& rig) {
  std::array<LensTolerance, 2> tolerances;
  for (const int eye : {kLeft, kRight}) {
    read_lens_tolerance(site.find("lens_tolerance"), rig.lenses[eye], tolerances[eye]);
    read_lens_tolerance(camera_entry(site, eye).find("tolerance"), rig.lenses[eye], tolerances[eye]);
  }
  return tolerances;
}

}  // namespace shadowline
