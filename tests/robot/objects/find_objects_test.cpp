#include "robot/objects/find_objects.h"

#include "io/images/frame_file.h"
#include "sim/render.h"
#include "stereo/view_matcher.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

const Vec3 kBlue(30, 70, 200);

// What one pair with known cameras finds of `wanted`, where `objects` are on a plain 2.5 m away.
Finding finding_among(const ObjectModel& wanted, const std::vector<PlacedObject>& objects) {
  const Lens lens{.size = {400, 300}, .fx = 600, .fy = 600, .cx = 199.5, .cy = 149.5};
  const Head head = drawn_head(drawn_rig(0.3, 0), 1.5, Vec3::Zero(), Pose());
  const std::array<Pose, 2> poses = head.map_from_cameras(0, radians(-37));
  const Landscape plain({.radius = 1, .relief = 0, .craters = 0, .rock_density = 0}, 1);
  const SceneColours colours;
  const StereoCameras cameras{{{{lens, poses[kLeft]}, {lens, poses[kRight]}}}};
  std::array<Frame, 2> frames;
  for (const int eye : {kLeft, kRight}) {
    frames[eye] = frame_from_samples(
        Renderer(lens).render_in_colour({plain, objects, colours}, poses[eye], {.samples = 4}, eye), "");
  }
  const DisparityView matched = match_view(frames, cameras, {.vehicle_from_left = poses[kLeft]}, {});
  const SearchedStop stop{.source = {.views = {{matched.rectification, {.cameras = cameras}}},
                                     .load_map = [&](int) { return matched.map; },
                                     .load_picture = [&](int) { return matched.picture; }},
                          .load_right_picture = [&](int) {
                            return rectified_picture(frames[kRight], cameras, matched.rectification, kRight);
                          }};
  return find_objects({stop}, {wanted}).findings.at(0);
}

Finding finding_for(const ObjectModel& wanted, const PlacedObject& standing) {
  return finding_among(wanted, {standing});
}

TEST(FindObjects, FindsACylinderThatLiesAndABoxThatStandsOnEnd) {
  const ObjectModel can{"can", kBlue, Solid::cylinder(0.04, 0.16)};
  const ObjectModel slab{"slab", kBlue, Solid::box({0.2, 0.12, 0.06})};
  const std::vector<PlacedObject> cases = {{can, {rotation_z(0.7) * rotation_y(kPi / 2), {2, 0.03, 0.04}}},
                                           {slab, {rotation_z(-0.4) * rotation_y(kPi / 2), {2, -0.05, 0.1}}}};
  for (const PlacedObject& truth : cases) {
    const Finding finding = finding_for(truth.model, truth);
    ASSERT_TRUE(finding.is_found()) << truth.model.name;
    const Pose error = truth.map_from_object.inverse() * finding.best->map_from_object;
    EXPECT_LT(error.translation.norm(), 0.005) << truth.model.name;
    EXPECT_GT(std::abs(error.rotation(2, 2)), std::cos(radians(3))) << truth.model.name;
  }
}

TEST(FindObjects, TellsTheSidesOfANearlySquareBoxApart) {
  const ObjectModel block{"block", kBlue, Solid::box({0.15, 0.135, 0.1})};
  for (const double heading : {0.3, 0.3 + kPi / 2}) {
    const Finding finding = finding_for(block, {block, {rotation_z(heading), {2, 0, 0.05}}});
    ASSERT_TRUE(finding.is_found());
    EXPECT_GT(std::abs(finding.best->map_from_object.rotation.col(0).dot(rotation_z(heading).col(0))), 0.99);
  }
}

TEST(FindObjects, RefusesAnotherShapeOfTheSameColourAndAboutTheSameVolume) {
  const ObjectModel cup{"cup", kBlue, Solid::cylinder(0.04, 0.12)};
  for (const Solid& other : {Solid::sphere(0.053), Solid::box({0.066, 0.066, 0.115}), Solid::cylinder(0.04, 0.135)}) {
    const Finding finding = finding_for(cup, {{"other", kBlue, other}, {rotation_z(0.6), {2, 0, other.size.z() / 2}}});
    ASSERT_FALSE(finding.best) << other.size.transpose() << ", rated " << finding.best->rating;
    ASSERT_EQ(finding.others.size(), 1U) << other.size.transpose();
    EXPECT_EQ(finding.others[0].status, ObjectCandidate::Status::kOtherShape);
  }
}

TEST(FindObjects, TakesAnObjectThatHasSunkInButNotAMuchShorterOne) {
  const ObjectModel pole{"pole", kBlue, Solid::cylinder(0.03, 0.35)};
  const Finding sunk = finding_for(pole, {pole, {.translation = {2, 0, 0.175 - 0.012}}});
  ASSERT_TRUE(sunk.is_found());
  EXPECT_GT(std::abs(sunk.best->map_from_object.rotation(2, 2)), std::cos(radians(3)));
  for (const double stated : {0.4, 0.42}) {
    const ObjectModel taller{"taller", kBlue, Solid::cylinder(0.03, stated)};
    EXPECT_FALSE(finding_for(taller, {pole, {.translation = {2, 0, 0.175}}}).is_found()) << stated;
  }
}

TEST(FindObjects, TakesNoLyingCanForABoxInWhateverOrderItsSidesAreGiven) {
  const ObjectModel can{"can", kBlue, Solid::cylinder(0.04, 0.16)};
  for (const double heading : {0.7, 1.3}) {
    for (const Vec3& sides : {Vec3(0.16, 0.07, 0.07), Vec3(0.07, 0.16, 0.07), Vec3(0.07, 0.07, 0.16)}) {
      const Finding finding = finding_for({"bar", kBlue, Solid::box(sides)},
                                          {can, {rotation_z(heading) * rotation_y(kPi / 2), {2, 0.03, 0.04}}});
      EXPECT_FALSE(finding.best) << sides.transpose() << " at " << heading;
    }
  }
}

TEST(FindObjects, DoesNotTakeTheEndOfAPlankThatLeavesTheFrameForAShortBox) {
  const ObjectModel battery{"battery", kBlue, Solid::box({0.2, 0.1, 0.04})};
  const ObjectModel plank{"plank", kBlue, Solid::box({0.6, 0.1, 0.04})};
  // Both eyes' fields end at about x = 1.2.
  for (const double end : {1.33, 1.38}) {
    const Finding finding = finding_for(battery, {plank, {.translation = {end - 0.3, 0.1, 0.02}}});
    ASSERT_TRUE(finding.best) << end;
    EXPECT_FALSE(finding.is_found()) << end;
  }
}

TEST(FindObjects, FindsACubeBesideALargeBoxOfItsColour) {
  const ObjectModel cube{"cube", kBlue, Solid::box({0.1, 0.1, 0.1})};
  const ObjectModel base{"base", kBlue, Solid::box({0.4, 0.2, 0.2})};
  const Vec3 place(2, 0.15, 0.05);
  const Finding finding =
      finding_among(cube, {{cube, {.translation = place}}, {base, {.translation = {2, -0.05, 0.1}}}});
  ASSERT_TRUE(finding.is_found());
  EXPECT_LT((finding.best->map_from_object.translation - place).norm(), 0.005);
}

}  // namespace
}  // namespace shadowline
