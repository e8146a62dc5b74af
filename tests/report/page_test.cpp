#include <httplib.h>

#include "tests/support/process.h"

namespace shadowline {
namespace {

void expect_script_passes(const std::string& script, const Words& arguments) {
  Words words = {"node", source_file("tests/report/" + script)};
  words.insert(words.end(), arguments.begin(), arguments.end());
  const Outcome outcome = Process(words).wait();
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
}

class Served : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(wait_until([&] { return server_.out().find("/ in a browser") != std::string::npos; }));
    port_ = std::stoi(server_.out().substr(server_.out().rfind(':') + 1));
  }

  Scratch scratch_;
  std::string work_ = scratch_.copy(small_run(), "out");
  Process server_{{program(), "serve", work_, "--port", "0"}};
  int port_ = 0;
};

TEST(Page, OpensFromDiskWithoutErrorsAndShowsTheTerrain) {
  const Scratch scratch;
  expect_script_passes("from_disk.js", {scratch.copy(small_run() + "/report", "mailed")});
}

TEST(Gltf, PassesKhronossValidator) { expect_script_passes("validate_gltf.js", {small_run() + "/mesh/terrain.glb"}); }

TEST_F(Served, PlacesPlansEvaluatesAndReloads) {
  expect_script_passes("live.js", {fmt::format("http://127.0.0.1:{}/", port_)});
  server_.stop();
  // The commands read the same edits, and regeneration keeps them.
  must_run(run_words(small_site(), work_, {"--until", "costmap", "--weights", "slope=2"}));
  EXPECT_THAT(must_run({"plan", work_, "-o", scratch_ / "plan.json"}).out, HasSubstr("visits <b>rock</b>"));
}

TEST_F(Served, RefusesForeignHostsOriginsAndFilesOutside) {
  scratch_.write("outside.txt", "private");
  fs::create_symlink(scratch_ / "outside.txt", work_ + "/link.txt");
  httplib::Client client("127.0.0.1", port_);
  EXPECT_EQ(client.Get("/summary.json")->status, 200);
  EXPECT_EQ(client.Get("/summary.json", {{"Host", "other.invalid"}})->status, 403);
  EXPECT_EQ(client.Post("/api/edits", {{"Origin", "http://other.invalid"}}, "{}", "application/json")->status, 403);
  EXPECT_EQ(client.Post("/api/edits", R"({"points": [{"x": "far"}]})", "application/json")->status, 400);
  for (const char* path : {"/../outside.txt", "/%2e%2e/outside.txt", "/link.txt"}) {
    EXPECT_EQ(client.Get(path)->status, 404) << path;
  }
  EXPECT_FALSE(fs::exists(work_ + "/edits"));
}

}  // namespace

}  // namespace shadowline
