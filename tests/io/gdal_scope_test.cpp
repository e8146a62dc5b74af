#include "io/gdal_scope.h"

#include <arpa/inet.h>
#include <cpl_conv.h>
#include <cpl_string.h>
#include <poll.h>
#include <unistd.h>

#include <future>

#include "io/images/dataset.h"
#include "io/maps/geotiff.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

// The process's options, and then this thread's.
std::vector<std::string> gdal_options() {
  const CPLStringList of_process(CPLGetConfigOptions());
  const CPLStringList of_thread(CPLGetThreadLocalConfigOptions());
  std::vector<std::string> options;
  options.reserve(of_process.size() + of_thread.size());
  for (int i = 0; i < of_process.size(); ++i) options.push_back(std::string("process: ") + of_process[i]);
  for (int i = 0; i < of_thread.size(); ++i) options.push_back(std::string("thread: ") + of_thread[i]);
  return options;
}

void collect_gdal_error(CPLErr /*level*/, CPLErrorNum /*number*/, const char* message) {
  static_cast<std::vector<std::string>*>(CPLGetErrorHandlerUserData())->emplace_back(message);
}

// Writes a raster, and reads it whole, cut off and without its header.
void read_good_and_damaged_rasters() {
  const Scratch scratch;
  cv::Mat1f heights(300, 300);
  cv::RNG(1).fill(heights, cv::RNG::UNIFORM, 0, 1);
  write_geotiff(scratch / "good.tif", heights, {.size = heights.size()}, {});
  EXPECT_EQ(cv::norm(read_raster(scratch / "good.tif").values, heights), 0);
  const std::string bytes = read_bytes(scratch / "good.tif");
  const std::string cut = scratch.write("cut.tif", bytes.substr(0, bytes.size() / 2));
  EXPECT_THAT(error_of([&] { read_raster(cut); }), testing::ContainsRegex("cut.tif: .*\\(.+\\)"));
  const std::string headless = scratch.write("headless.tif", bytes.substr(100));
  EXPECT_THAT(error_of([&] { read_raster(headless); }), HasSubstr("not recognized"));
}

TEST(GdalScope, LeavesTheCallersOptionsAndErrorHandler) {
  const CPLConfigOptionSetter own_option("GDAL_ERROR_ON_LIBJPEG_WARNING", "FALSE", false);
  const std::vector<std::string> before = gdal_options();
  std::vector<std::string> heard;
  const CPLErrorHandler outer_handler = CPLSetErrorHandlerEx(collect_gdal_error, &heard);
  CPLError(CE_Warning, CPLE_AppDefined, "before");

  read_good_and_damaged_rasters();

  EXPECT_EQ(gdal_options(), before);
  EXPECT_STREQ(CPLGetLastErrorMsg(), "before");
  CPLError(CE_Warning, CPLE_AppDefined, "after");
  EXPECT_EQ(CPLSetErrorHandler(outer_handler), &collect_gdal_error);
  EXPECT_THAT(heard, testing::ElementsAre("before", "after"));
}

TEST(GdalScope, IsNotSeenByOtherThreads) {
  const auto options_of_new_thread = [] { return std::async(std::launch::async, gdal_options).get(); };
  const std::vector<std::string> before = options_of_new_thread();
  const GdalScope scope;
  EXPECT_EQ(options_of_new_thread(), before);
}

TEST(GdalScope, ServesTwoThreadsAtOnce) {
  auto other = std::async(std::launch::async, read_good_and_damaged_rasters);
  read_good_and_damaged_rasters();
  other.get();
}

TEST(GdalScope, ShutsTheNetwork) {
  // The address is that of a socket of this test's own, and no proxy may stand in for it.
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t length = sizeof address;
  ASSERT_EQ(bind(listener, reinterpret_cast<sockaddr*>(&address), length), 0);
  ASSERT_EQ(getsockname(listener, reinterpret_cast<sockaddr*>(&address), &length), 0);
  ASSERT_EQ(listen(listener, 1), 0);
  const CPLConfigOptionSetter no_proxy("GDAL_HTTP_PROXY", "", false);
  const CPLConfigOptionSetter timeout("GDAL_HTTP_TIMEOUT", "1", false);

  EXPECT_FALSE(try_open_dataset(fmt::format("/vsicurl/http://127.0.0.1:{}/a.tif", ntohs(address.sin_port))));

  pollfd connection{.fd = listener, .events = POLLIN};
  EXPECT_EQ(poll(&connection, 1, 0), 0);
  close(listener);
}

}  // namespace
}  // namespace shadowline
