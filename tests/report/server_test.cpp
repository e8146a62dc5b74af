// The routes of `shadowline serve`, as a program other than the page uses them.
#include <arpa/inet.h>

#include "tests/support/server.h"

namespace shadowline {
namespace {

Json edits_to(double x, double y) {
  return {{"start", {{"x", 1.6}, {"y", 0}}}, {"points", Json::array({{{"x", x}, {"y", y}}})}};
}

// The client library would add a Content-Length.
std::string raw_answer(int port, const std::string& request_line) {
  const int connection = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  EXPECT_EQ(connect(connection, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  const std::string request = fmt::format("{} HTTP/1.1\r\nHost: 127.0.0.1:{}\r\n\r\n", request_line, port);
  EXPECT_EQ(write(connection, request.data(), request.size()), request.size());
  std::string answer(100, ' ');
  EXPECT_GT(read(connection, answer.data(), answer.size()), 0);
  close(connection);
  return answer;
}

class Served : public testing::Test {
 protected:
  Json outcome() const { return server_.get("outcomes").at("outcomes").at("1"); }
  Json download() const { return server_.post("commands", {{"plan", 1}}); }

  Scratch scratch_;
  std::string work_ = scratch_.copy(small_run(), "out");
  Server server_{work_};
};

TEST_F(Served, RefusesForeignHostsOriginsAndFilesOutside) {
  scratch_.write("outside.txt", "private");
  fs::create_symlink(scratch_ / "outside.txt", work_ + "/link.txt");
  httplib::Client client = server_.client();
  EXPECT_EQ(client.Get("/summary.json")->status, 200);
  EXPECT_EQ(client.Get("/summary.json", {{"Host", "other.invalid"}})->status, 403);
  EXPECT_EQ(client.Post("/api/edits", {{"Origin", "http://other.invalid"}}, "{}", "application/json")->status, 403);
  EXPECT_EQ(client.Post("/api/edits", R"({"points": [{"x": "far"}]})", "application/json")->status, 400);
  for (const char* path : {"/../outside.txt", "/%2e%2e/outside.txt", "/link.txt"}) {
    EXPECT_EQ(client.Get(path)->status, 404) << path;
  }
  EXPECT_FALSE(fs::exists(work_ + "/edits"));
}

TEST_F(Served, CompressesNothing) {
  for (const char* path : {"/report/data.js", "/api/edits"}) {
    const httplib::Result answer = server_.client().Get(path, {{"Accept-Encoding", "br, gzip"}});
    EXPECT_EQ(answer->status, 200);
    EXPECT_FALSE(answer->has_header("Content-Encoding")) << path;
  }
  EXPECT_EQ(server_.client().Get("/report/data.js")->body, read_bytes(work_ + "/report/data.js"));
}

TEST_F(Served, AnswersAPostWithoutABodyAndKeepsTheEdits) {
  server_.post("edits", edits_to(2.8, 0.4));
  EXPECT_THAT(raw_answer(server_.port(), "POST /api/edits"), HasSubstr(" 400 "));
  EXPECT_EQ(server_.get("edits")["points"].size(), 1);
  EXPECT_THAT(raw_answer(server_.port(), "POST /api/nothing"), HasSubstr(" 404 "));
  EXPECT_THAT(raw_answer(server_.port(), "PUT /api/edits"), HasSubstr(" 405 "));
  EXPECT_THAT(raw_answer(server_.port(), "POST /api/update"), HasSubstr(" 200 "));
}

// These are the requests and the files of the first release.
TEST_F(Served, LeavesNoEvaluationBesideANewerPlan) {
  server_.post("edits", edits_to(2.8, 0.4));
  EXPECT_EQ(server_.run_job("plan"), nullptr);
  EXPECT_EQ(server_.run_job("evaluate"), nullptr);
  EXPECT_EQ(read_json(work_ + "/served/evaluation/evaluation.json"), outcome().at("evaluation"));

  server_.post("edits", edits_to(2.4, 0.2));
  EXPECT_FALSE(outcome().contains("evaluation"));
  EXPECT_THAT(download().value("error", ""), HasSubstr("before the last edits"));
  EXPECT_FALSE(fs::exists(work_ + "/served/commands.yaml"));
  EXPECT_EQ(server_.run_job("plan"), nullptr);
  EXPECT_NEAR(read_json(work_ + "/served/plan.json")["path"].back()[0], 2.4, 0.02);
  EXPECT_THAT(download().at("text"), testing::EndsWith(read_bytes(work_ + "/served/commands.yaml")));
  EXPECT_FALSE(outcome().contains("evaluation"));
  EXPECT_FALSE(fs::exists(work_ + "/served/evaluation/evaluation.json"));
  EXPECT_THAT(read_bytes(work_ + "/report/data.js"), testing::Not(HasSubstr("mishap_probability")));
}

TEST_F(Served, WithdrawsTheRiskAndTheCommandsWhenTheMapChanges) {
  server_.post("edits", edits_to(2.8, 0.4));
  EXPECT_EQ(server_.run_job("evaluate", {{"plan", 1}}), nullptr);
  EXPECT_EQ(download().at("name"), "Plan-A.yaml");
  must_run(run_words(small_site(), work_, {"--until", "costmap", "--weights", "slope=2"}));
  EXPECT_FALSE(outcome().contains("evaluation"));
  EXPECT_THAT(download().value("error", ""), HasSubstr("older map"));
  const Json results = Json::parse(must_run({"status", work_, "--json"}).out).at("results");
  EXPECT_EQ(results.at("plan served/plan.json").at("status"), "stale");
  EXPECT_EQ(server_.run_job("update"), nullptr);
  EXPECT_FALSE(fs::exists(work_ + "/served/commands.yaml"));
}

// The first release kept its only copy there.
TEST_F(Served, KeepsResultsInServedThatAreNoCopies) {
  const std::string plan = work_ + "/served/plan.json";
  must_run({"plan", work_, "--from", kSmallStart, "--to", "2.4,0.2", "-o", plan});
  must_run({"evaluate", work_, "--commands", plan, "-o", work_ + "/served/evaluation", "--runs", "4"});
  const std::string old_plan = read_bytes(plan);
  server_.post("edits", edits_to(2.8, 0.4));
  EXPECT_EQ(server_.run_job("update"), nullptr);
  EXPECT_EQ(read_bytes(plan), old_plan);
  EXPECT_EQ(server_.run_job("plan"), nullptr);
  EXPECT_EQ(read_bytes(work_ + "/served/plan.kept-1.json"), old_plan);
  EXPECT_FALSE(fs::exists(work_ + "/served/evaluation/evaluation.json"));
  EXPECT_EQ(read_json(work_ + "/served/evaluation/evaluation.kept-1.json")["runs"], 4);
}

TEST_F(Served, GivesANewPlanNoOutcomeOfADeletedOneWithItsId) {
  const auto only_plan = [](int id, Json edits) {
    edits["plans"] = {{{"id", id}, {"name", "Plan"}, {"colour", "#00ffff"}}};
    return edits;
  };
  server_.post("edits", only_plan(1, edits_to(2.8, 0.4)));
  EXPECT_EQ(server_.run_job("plan", {{"plan", 1}}), nullptr);
  for (const bool is_undone : {true, false}) {
    server_.post("edits", only_plan(2, edits_to(2.4, 0.2)));
    server_.post("edits", only_plan(1, is_undone ? edits_to(2.8, 0.4) : Json::object()));
    EXPECT_EQ(server_.get("outcomes")["outcomes"].contains("1"), is_undone);
  }
}

TEST_F(Served, CautionsOfAFaultOfTheMapAndOffersNoEmptyCommands) {
  Json edits = edits_to(2.8, 0.4);
  server_.post("edits", edits);
  EXPECT_EQ(server_.run_job("plan", {{"plan", 1}}), nullptr);
  edits["zones"] = Json::parse(R"([{"type": "Feature", "properties": {"zone": "red"},
    "geometry": {"type": "Polygon", "coordinates": [[[50, 50], [51, 50], [51, 51], [50, 50]]]}}])");
  server_.post("edits", edits);
  server_.post("edits", edits_to(2.8, 0.4));
  EXPECT_EQ(outcome().at("stale"), nullptr) << "after a zone is undone";
  server_.post("edits", edits);
  EXPECT_EQ(server_.run_job("plan", {{"plan", 1}}), nullptr);
  EXPECT_THAT(download().at("text"), testing::ContainsRegex("CAUTION, check: .*off the map"));
  server_.post("edits", edits_to(1.6, 0));
  EXPECT_THAT(server_.run_job("plan", {{"plan", 1}}).dump(), HasSubstr("nothing to drive"));
}

TEST_F(Served, TakesAPlanWithDamagedFilesAsNotPlanned) {
  server_.post("edits", edits_to(2.8, 0.4));
  for (const auto& [name, key] : {std::pair("outcome.json", "warnings"), {"evaluation/evaluation.json", "chains"}}) {
    EXPECT_EQ(server_.run_job("evaluate", {{"plan", 1}}), nullptr);
    EXPECT_TRUE(outcome().contains("evaluation"));
    const std::string file = work_ + "/served/plans/1/" + name;
    Json damaged = read_json(file);
    damaged.erase(key);
    write_json(file, damaged);
    EXPECT_THAT(download().value("error", ""), HasSubstr("plan a path first"));
    must_run({"report", work_});
  }
}

TEST_F(Served, GivesAPlanTheEvaluationOfAnotherWithTheSameCommands) {
  Json edits = edits_to(2.8, 0.4);
  Json copy = edits;
  copy.update({{"id", 2}, {"name", "Copy"}, {"colour", "#ff00ff"}});
  edits["plans"] = {{{"id", 1}, {"name", "Original"}, {"colour", "#00ffff"}}, copy};
  server_.post("edits", edits);
  EXPECT_EQ(server_.run_job("plan", {{"plan", 1}}), nullptr);
  EXPECT_FALSE(outcome().contains("evaluation"));
  EXPECT_EQ(server_.run_job("evaluate", {{"plan", 2}}), nullptr);
  EXPECT_EQ(outcome().at("evaluation"), read_json(work_ + "/served/plans/2/evaluation/evaluation.json"));
}

TEST_F(Served, RefusesEditsThatWouldOverwriteThoseOfAnotherTab) {
  Json edits = edits_to(2.8, 0.4);
  edits["replaces"] = server_.get("edits").at("revision");
  server_.post("edits", edits_to(2.4, 0.2));
  EXPECT_THAT(server_.post("edits", edits).value("error", ""), HasSubstr("changed elsewhere"));
  EXPECT_EQ(server_.get("edits")["points"][0]["x"], 2.4);
}

TEST_F(Served, KeepsTheOtherPlansWhenAProgramSendsOnlyARoute) {
  Json edits = edits_to(2.8, 0.4);
  Json other = edits_to(2.4, 0.2);
  other.update({{"id", 7}, {"name", "West"}, {"colour", "#ff00ff"}});
  edits["plans"] = {{{"id", 1}, {"name", "East\nside"}, {"colour", "#00ffff"}}, other};
  server_.post("edits", edits);
  EXPECT_EQ(server_.post("edits", edits_to(2.6, 0.3))["plans"][1]["points"][0]["x"], 2.4);

  Json switched = server_.get("edits");
  switched["selected"] = 7;
  switched = server_.post("edits", switched);
  EXPECT_EQ(switched["points"][0]["x"], 2.4);
  EXPECT_EQ(switched["plans"][0]["points"][0]["x"], 2.6);

  // A line break in a name must not end the comment that holds it.
  EXPECT_EQ(server_.run_job("plan", {{"plan", 1}}), nullptr);
  EXPECT_THAT(download().at("text"), testing::StartsWith("# East side: "));
}

TEST(StoredEvaluation, IsStaleOnceItsPlanIsOverwritten) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const auto status = [&] {
    return Json::parse(must_run({"status", work, "--json"}).out)["results"]["evaluation ranking"]["status"];
  };
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", work + "/plan.json"});
  must_run({"evaluate", work, "--commands", work + "/plan.json", "-o", work + "/ranking", "--runs", "4"});
  EXPECT_EQ(status(), "current");
  must_run({"plan", work, "--from", kSmallStart, "--to", "2.4,0.2", "-o", work + "/plan.json"});
  EXPECT_EQ(status(), "stale");
}

}  // namespace

}  // namespace shadowline
