#include "io/cameras/survey_json.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

Survey survey_standing_at(const Vec3& origin) {
  Survey survey;
  survey.map_from_vehicle = {rotation_from_rpy(0.1, -0.2, 2), origin};
  survey.head = drawn_head(drawn_rig(0.2, 0), 1.5, Vec3::Zero(), survey.map_from_vehicle);
  return survey;
}

TEST(SurveyJson, KeepsWhereTheVehicleStands) {
  for (const Vec3& origin : {Vec3(12.5, -1.0 / 3, 0.7), Vec3(0, 0, 1e-15), Vec3(0, 0, 0)}) {
    const Survey survey = survey_standing_at(origin);
    const Survey read = survey_from_json(Json::parse(to_json(survey).dump()));
    EXPECT_EQ(read.map_from_vehicle.translation, origin);
    EXPECT_EQ(read.map_from_vehicle.rotation, survey.map_from_vehicle.rotation);
    EXPECT_EQ(read.head.value().map_from_lander.translation, origin);
    EXPECT_EQ(read.head.value().map_from_lander.rotation, survey.map_from_vehicle.rotation);
  }
}

TEST(SurveyJson, StoresAnOriginOnlyIfItIsNotZero) {
  const Json moved = to_json(survey_standing_at({1, 2, 3}));
  EXPECT_EQ(moved.at("vehicle_origin"), Json({1, 2, 3}));
  EXPECT_EQ(moved.at("head").at("lander_origin"), Json({1, 2, 3}));
  const Json unmoved = to_json(survey_standing_at(Vec3::Zero()));
  EXPECT_FALSE(unmoved.contains("vehicle_origin"));
  EXPECT_FALSE(unmoved.at("head").contains("lander_origin"));
}

}  // namespace
}  // namespace shadowline
