#include "io/clouds/cloud_file.h"

#include <cstring>

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

template <typename... Values>
std::string packed(const Values&... values) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
  return bytes;
}

std::string backward(std::string bytes) { return {bytes.rbegin(), bytes.rend()}; }

// The part of a LAS 1.2 file that a reader needs, by the specification's offsets, with points of format 0.
std::string old_las(const std::vector<std::array<int, 3>>& points) {
  std::string file = "LASF" + std::string(223, '\0');
  file.replace(94, 6, packed(std::uint16_t{227}, std::uint32_t{227}));
  file.replace(105, 6, packed(std::uint16_t{20}, static_cast<std::uint32_t>(points.size())));
  file.replace(131, 48, packed(0.5, 0.5, 0.25, 1.0, 0.0, 0.0));
  for (const auto& point : points) file += packed(point) + std::string(8, 'x');
  return file;
}

const std::string kPcdStart =
    "# .PCD v0.7\nVERSION 0.7\nFIELDS intensity x y z\nSIZE 1 4 4 4\nTYPE U F F F\nPOINTS 2\nDATA ";

TEST(CloudFile, ReadsEachLayoutOfEachFormatAndDropsNoReturns) {
  const std::string fields = packed(std::uint8_t{7}, std::uint8_t{7}, 1.0F, 0.0F, -2.0F, 0.0F, 3.0F);
  const std::map<std::string, std::string> files = {
      {"text.ply",
       "ply\r\nformat ascii 1.0\r\nelement camera 1\r\nproperty float f\r\nelement vertex 3\r\nproperty uchar "
       "red\r\nproperty "
       "float z\r\nproperty float y\r\nproperty float x\r\nelement face 0\r\nproperty list uchar int "
       "v\r\nend_header\r\n"
       "9\r\n5 3 -2 1\r\n5 0 0 0\r\n5 nan nan nan\r\n"},
      {"little.ply",
       "ply\nformat binary_little_endian 1.0\nelement vertex 1\nproperty double x\nproperty short y\nproperty float z\n"
       "end_header\n" +
           packed(1.0, std::int16_t{-2}, 3.0F)},
      {"big.ply",
       "ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\n"
       "end_header\n" +
           backward(packed(3.0F, -2.0F, 1.0F))},
      {"text.pcd", "VIEWPOINT 0 0 1.5 1 0 0 0\n" + kPcdStart + "ascii\n7 1 -2 3\n7 0 0 1.5\n"},
      {"binary.pcd",
       kPcdStart + "binary\n" + packed(std::uint8_t{7}, 1.0F, -2.0F, 3.0F, std::uint8_t{7}, 0.0F, 0.0F, 0.0F)},
      // 22 literal bytes, and then 4 that are copied from 8 back.
      {"packed.pcd", kPcdStart + "binary_compressed\n" + packed(25, 26) + '\x15' + fields + "\x40\x07"},
      {"old.las", old_las({{0, -4, 12}, {-2, 0, 0}})}};
  const Scratch scratch;
  for (const auto& [name, bytes] : files) {
    EXPECT_THAT(read_cloud(scratch.write(name, bytes)), testing::ElementsAre(Vec3(1, -2, 3))) << name;
  }
}

TEST(CloudFile, NamesTheFileAndTheCauseOfEachFault) {
  std::string laz = old_las({{0, -4, 12}});
  laz[104] = '\x80';
  const Scratch scratch;
  for (const auto& [bytes, cause] : std::vector<std::pair<std::string, std::string>>{
           {"1 2 3\n", "not a point cloud"},
           {"ply\nformat ascii 1.0\n", "ends within its header"},
           {"ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nend_header\n1\n", "lack one of x, y and z"},
           {kPcdStart + "ascii\n7 1 -2 3\n", "ends before its last point"},
           {kPcdStart + "ascii\n7 1 -2 3\n7 1,5 2 3\n", "\"1,5\" among its points"},
           {kPcdStart + "binary_compressed\n12345678\x40\x07", "damaged"},
           {replaced(kPcdStart, "POINTS 2", "POINTS 99999999999") + "binary\n", "the limit is"},
           {kPcdStart + "ascii\n7 0 0 0\n7 nan 0 0\n", "no points but"},
           {kPcdStart + "ascii\n7 1000 -2000 3000\n7 1500 0 0\n", "must be in metres"},
           {kPcdStart + "ascii\n7 1 -2 3 9\n7 1 2 3\n", "point 1 has 5 values"},
           {laz, "LAZ"}}) {
    const std::string file = scratch.write("scan", bytes);
    EXPECT_THAT(error_of([&] { read_cloud(file); }), testing::AllOf(HasSubstr(file), HasSubstr(cause)));
  }
}

TEST(CloudFile, WritesLasAsTheSpecificationLaysItOut) {
  const Scratch scratch;
  write_las(scratch / "a.las", {{{1.5F, -2, 0.25F}, {255, 0, 1}}}, "WKT", 100);
  const std::string file = read_bytes(scratch / "a.las");
  const std::size_t start = 375 + 54 + 4;
  ASSERT_EQ(file.size(), start + 36);
  EXPECT_EQ(file.substr(24, 2), "\1\4");
  EXPECT_EQ(file.substr(94, 13),
            packed(std::uint16_t{375}, std::uint32_t{start}, 1, std::uint8_t{7}, std::uint16_t{36}));
  EXPECT_EQ(file.substr(179, 48), packed(1.5, 1.5, -2.0, -2.0, 100.25, 100.25));
  EXPECT_EQ(file.substr(377, 20),
            std::string("LASF_Projection") + '\0' + packed(std::uint16_t{2112}, std::uint16_t{4}));
  EXPECT_EQ(file.substr(start, 12), packed(1500, -2000, 250));
  EXPECT_EQ(file.substr(start + 30), packed(std::array<std::uint16_t, 3>{65535, 0, 257}));
  EXPECT_THAT(read_cloud(scratch / "a.las"), testing::ElementsAre(Vec3(1.5, -2, 100.25)));
}

}  // namespace
}  // namespace shadowline
