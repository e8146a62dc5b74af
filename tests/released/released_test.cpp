#include "tests/support/products.h"

namespace shadowline {
namespace {

std::string released_copy(const Scratch& scratch) { return scratch.copy(source_file("tests/released/9102afa"), "out"); }

TEST(ReleasedDirectory, IsCurrentWithoutItsImagesAndGivesTheSamePlan) {
  const Scratch scratch;
  const std::string work = released_copy(scratch);
  fs::remove_all(work + "/site");
  const Json status = Json::parse(must_run({"status", work, "--json"}).out);
  for (const auto& [stage, entry] : status["stages"].items()) {
    EXPECT_EQ(entry["status"], stage == "report" ? "missing" : "current") << stage;
  }
  EXPECT_EQ(status["results"]["plan plan.json"]["status"], "current");
  EXPECT_EQ(status["results"]["evaluation ranking"]["status"], "current");

  must_run({"plan", work, "--from", "1.3,0.3,30", "--to", "1.7,0.6", "-o", scratch / "plan.json"});
  // Its point turn is now an arc.
  EXPECT_NEAR(read_json(scratch / "plan.json")["cost"], read_json(work + "/plan.json")["cost"], 1e-3);
  must_run({"evaluate", work, "--commands", work + "/plan.json", "-o", scratch / "ranking", "--runs", "4"});
  const auto chain_in = [](const std::string& folder) {
    return read_json(folder + "/evaluation.json")["chains"]["planned"];
  };
  const Json now = chain_in(scratch / "ranking"), then = chain_in(work + "/ranking");
  for (const char* key : {"time", "energy"}) EXPECT_NEAR(now[key], then[key], 1e-3 * then[key].get<double>()) << key;
  // The release counted the slip of an ordinary turn against it.
  EXPECT_LT(now["risk"], then["risk"]);

  must_run({"report", work});
  EXPECT_THAT(computed_stages(work), testing::ElementsAre("report"));
  EXPECT_THAT(read_bytes(work + "/report/data.js"), HasSubstr("\"kind\":\"evaluation\""));
}

TEST(ReleasedDirectory, IsRegeneratedWithItsStoredSettings) {
  const Scratch scratch;
  const std::string work = released_copy(scratch);
  const std::string before = scratch.copy(work, "before");
  fs::remove_all(work + "/stereo");
  fs::remove_all(work + "/dem");
  must_run({"report", work});
  EXPECT_THAT(computed_stages(work), testing::IsSupersetOf({"stereo", "dem", "report"}));
  EXPECT_EQ(read_json(work + "/project.json")["settings"], read_json(before + "/project.json")["settings"]);
  for (const auto& [file, hash] : contents_of(work)) EXPECT_THAT(file, testing::Not(HasSubstr(".kept-")));

  // The release stated 14 mm for its heights.
  const Json change = Json::parse(must_run({"diff", before, work, "--json"}).out);
  EXPECT_LT(change["height"]["median_absolute"], 0.014);
  EXPECT_GT(change["height"]["common_area"], 6);
}

}  // namespace
}  // namespace shadowline
