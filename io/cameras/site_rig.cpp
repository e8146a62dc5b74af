#include "io/cameras/site_rig.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/cameras/camera_file.h"
#include "io/images/bayer.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

SiteRig rig_from_stereo_file(const Node& file, const Node& head) {
  // As a share. A drawing may differ this much from a calibration; more suggests that the file is another rig's.
  constexpr double kBaselineTolerance = 0.02;
  const StereoFile stereo = stereo_from_document(read_document(file.path()));
  const double measured = stereo.left_from_right.translation.norm();
  const Node* drawn = head.find("baseline");
  if (drawn != nullptr && std::abs(drawn->number() / measured - 1) > kBaselineTolerance) {
    drawn->fail(fmt::format("baseline is {}, but {} has {:.4f}; remove it, or correct one", drawn->text(), file.text(),
                            measured));
  }
  return {.lenses = stereo.lenses, .left_from_right = stereo.left_from_right};
}

std::string bayer_from_node(const Node& bayer) {
  std::string pattern = upper(bayer.text());
  if (pattern == "NONE") return "none";
  if (std::find(kBayerPatterns.begin(), kBayerPatterns.end(), pattern) == kBayerPatterns.end()) {
    bayer.fail(fmt::format("bayer is \"{}\": write RGGB, GRBG, GBRG, BGGR or none", bayer.text()));
  }
  return pattern;
}

SiteRig rig_from_cameras(const Node& cameras, const Node& head) {
  cameras.allow_keys({"left", "right"});
  SiteRig rig;
  for (const int eye : {kLeft, kRight}) {
    const Node& camera = cameras.at(kEyeNames[eye]);
    rig.lenses[eye] = lens_from_node(camera);
    if (const Node* mask = camera.find("mask")) rig.frames[eye].mask = mask->path().string();
    if (const Node* flat = camera.find("flat")) rig.frames[eye].flat = flat->path().string();
    if (const Node* bayer = camera.find("bayer")) rig.frames[eye].bayer = bayer_from_node(*bayer);
  }
  double toe_in = 0;
  head.read_angle("toe_in", toe_in, -30, 45);
  rig.left_from_right = drawn_rig(head.at("baseline").number(kShortestBaseline, kLongestBaseline), toe_in);
  return rig;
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
  const Node& head = site.at("head");
  const Node* stereo = site.find("stereo");
  if (stereo == nullptr) return rig_from_cameras(site.at("cameras"), head);
  if (site.find("cameras") != nullptr) stereo->fail("stereo and cameras both describe the lenses; keep one");
  return rig_from_stereo_file(*stereo, head);
}

std::array<LensTolerance, 2> read_lens_tolerances(const Node& site, const SiteRig& rig) {
  std::array<LensTolerance, 2> tolerances;
  for (const int eye : {kLeft, kRight}) {
    read_lens_tolerance(site.find("lens_tolerance"), rig.lenses[eye], tolerances[eye]);
    if (const Node* cameras = site.find("cameras")) {
      read_lens_tolerance(cameras->at(kEyeNames[eye]).find("tolerance"), rig.lenses[eye], tolerances[eye]);
    }
  }
  return tolerances;
}

}  // namespace shadowline
