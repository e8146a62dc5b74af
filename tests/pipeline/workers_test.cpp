#include <arpa/inet.h>
#include <unistd.h>

#include <csignal>

#include "io/text/strings.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

int free_port() {
  const int probe = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  EXPECT_EQ(bind(probe, reinterpret_cast<sockaddr*>(&address), size), 0);
  getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size);
  close(probe);
  return ntohs(address.sin_port);
}

// An ssh server of the test's own on loopback. Each command that it is sent is logged, and while the file `doomed`
// exists the next job takes it and is killed as it starts to work.
class Workers : public testing::Test {
 protected:
  void SetUp() override {
    if (geteuid() == 0) fs::create_directories("/run/sshd");
    for (const char* key : {"host", "user"}) {
      ASSERT_EQ(Process({"ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", scratch_ / key}).wait().status, 0);
    }
    const int port = free_port();
    const std::string shell = scratch_.write(
        "shell.sh", fmt::format("echo job >> {0}log\nif rm {0}doomed 2>/dev/null; then exec timeout -s KILL 0.1 sh -c "
                                "\"$SSH_ORIGINAL_COMMAND\"; fi\nexec sh -c \"$SSH_ORIGINAL_COMMAND\"\n",
                                scratch_ / "./"));
    server_.emplace(
        Words{"/usr/sbin/sshd", "-D", "-E", scratch_.write("sshd.log", ""), "-f",
              scratch_.write(
                  "sshd_config",
                  fmt::format("ListenAddress 127.0.0.1:{1}\nHostKey {0}host\nAuthorizedKeysFile {0}user.pub\nPidFile "
                              "none\nStrictModes no\nUsePAM no\nPasswordAuthentication no\nForceCommand sh {2}\n",
                              scratch_ / "./", port, shell))});
    ASSERT_TRUE(wait_until([&] { return contains(read_bytes(scratch_ / "sshd.log"), "listening"); }));
    const std::string client =
        scratch_.write("ssh_config", fmt::format("Port {1}\nIdentityFile {0}user\nUserKnownHostsFile "
                                                 "{0}known\nStrictHostKeyChecking no\nBatchMode yes\nLogLevel ERROR\n",
                                                 scratch_ / "./", port));
    nodes_ = scratch_.write("nodes", fmt::format("2/ssh -F {} 127.0.0.1\n", client));
  }

  std::size_t commands_served() const { return split(read_bytes(scratch_ / "log"), "\n").size(); }

  Scratch scratch_;
  std::optional<Process> server_;
  std::string nodes_;
};

TEST_F(Workers, MatchPairsAndRunBatchesAsOneMachineDoesThoughOneIsKilled) {
  const std::string work = scratch_ / "it's $HOME", plan = scratch_ / "plan.json";
  Words words = run_words(small_site(), work, {"--until", "costmap", "--nodes", nodes_});
  words.insert(words.begin(), program());
  Process run(words);
  ASSERT_TRUE(wait_until([&] { return fs::exists(work + "/stereo/r0s00/disparity.tif"); }));
  scratch_.write("doomed", "");
  const Outcome outcome = run.wait();
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_FALSE(fs::exists(scratch_ / "doomed"));
  EXPECT_GE(commands_served(), 6U);
  EXPECT_LE(matched_again(work).size(), 1U);
  expect_same_maps(work, small_run());

  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", plan});
  EXPECT_THAT(must_run({"evaluate", work, "--commands", plan, "-o", scratch_ / "spread", "--nodes", nodes_}).err,
              HasSubstr("2 of 2 batches came from workers"));
  must_run({"evaluate", work, "--commands", plan, "-o", scratch_ / "local"});
  EXPECT_EQ(read_json(scratch_ / "spread/evaluation.json"), read_json(scratch_ / "local/evaluation.json"));
}

TEST(Jobs, AreShellLinesInWhichAViewsNameStaysText) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site"), work = scratch / "out", name = "$(exit 1) 'a'; <b>";
  scratch.write("site/views.csv", replaced(read_text(site + "/views.csv"), "\nr0s00,", "\n" + name + ","));
  must_run(run_words(site, work, {"--until", "calib"}));
  EXPECT_EQ(Process({"sh", "-e", scratch.write("jobs", must_run({"jobs", work}).out)}).wait().status, 0);
  EXPECT_TRUE(fs::exists(fs::path(work) / "stereo" / name / "disparity.tif"));
  EXPECT_EQ(must_run({"jobs", work}).out, "");
}

}  // namespace

}  // namespace shadowline
