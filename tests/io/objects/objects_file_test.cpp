#include "io/objects/objects_file.h"

#include "io/objects/found_file.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(ObjectsFile, NamesTheLineAndTheCauseOfEachFault) {
  const Scratch scratch;
  const auto error_for = [&](const std::string& entry) {
    return error_of([&] { read_objects(scratch.write("objects.yaml", "objects:\n  cup: " + entry)); });
  };
  EXPECT_EQ(error_for("{color: [30, 70, 200], cylinder: {radius: 0.04, height: 0.12}}"), "no error");
  EXPECT_THAT(error_for("{colour: [30, 70, 200]}"), HasSubstr("objects.yaml:2: give cup one shape"));
  EXPECT_THAT(error_for("{colour: blue, box: [1, 1, 1]}"), HasSubstr("[red, green, blue]"));
  EXPECT_THAT(error_for("{colour: [200, 200, 190], box: [1, 1, 1]}"), HasSubstr("white, grey, black or pale"));
  EXPECT_THAT(error_for("{colour: [300, 0, 0], box: [1, 1, 1]}"), HasSubstr("from 0 to 255"));
  EXPECT_THAT(error_for("{colour: [200, 0, 0], box: [20, 10, 4]}"), HasSubstr("centimetres"));
  EXPECT_THAT(error_for("{colour: [200, 0, 0], cylinder: {diameter: 0.1, height: 0.1}}"), HasSubstr("diameter"));
}

TEST(FoundFile, GivesBackThePosesOfWhatWasFound) {
  const Scratch scratch;
  const ObjectCandidate candidate{.status = ObjectCandidate::Status::kFound,
                                  .map_from_object = {rotation_z(1), {1, 2, 3}},
                                  .covariance = 1e-4 * Mat6::Identity()};
  const ObjectModel cup{"a: cup", {30, 70, 200}, Solid::cylinder(0.04, 0.12), 0.3};
  write_json(scratch / "found.json", findings_json({{.model = cup, .best = candidate}, {.model = {"gone"}}}));
  EXPECT_NEAR(read_json(scratch / "found.json")["objects"]["a: cup"]["covariance"][5][5], square(degrees(0.01)), 1e-9);
  const FoundObjects found = read_found_objects(scratch / "found.json");
  EXPECT_THAT(found.not_found, testing::ElementsAre("gone"));
  const PlacedObject& object = found.placed.at(0);
  EXPECT_EQ(object.model.solid.size, Vec3(0.08, 0.08, 0.12));
  EXPECT_EQ(object.model.mass, 0.3);
  EXPECT_TRUE(object.map_from_object.rotation.isApprox(rotation_z(1)));
  EXPECT_TRUE(object.covariance.isApprox(candidate.covariance));
}

}  // namespace
}  // namespace shadowline
