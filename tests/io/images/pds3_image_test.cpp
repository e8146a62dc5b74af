#include "io/images/image_file.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

using std::string_literals::operator""s;

cv::Mat pds3_pixels(const std::string& keywords, const std::string& bytes, const std::string& pointer = R"("a.img")") {
  const Scratch scratch;
  scratch.write("a.img", bytes);
  return read_image(scratch.write(
      "a.lbl",
      fmt::format("PDS_VERSION_ID = PDS3\nRECORD_BYTES = 2\n^IMAGE = {}\nOBJECT = IMAGE\n{}\nEND_OBJECT = IMAGE\nEND\n",
                  pointer, keywords)));
}

TEST(Pds3Image, ReadsEverySampleType) {
  struct Sample {
    std::vector<std::string> types;
    std::string bytes;
    double value;
  };
  // The floats are 1.5625 × 2⁶ in each format's own layout.
  const std::vector<Sample> samples = {
      {{"UNSIGNED_INTEGER", "LSB_UNSIGNED_INTEGER"}, "\xC8", 200},
      {{"INTEGER", "MSB_INTEGER"}, "\xC8", -56},
      {{"UNSIGNED_INTEGER", "MSB_UNSIGNED_INTEGER", "SUN_UNSIGNED_INTEGER", "MAC_UNSIGNED_INTEGER"}, "\x81\x02", 33026},
      {{"LSB_UNSIGNED_INTEGER", "PC_UNSIGNED_INTEGER", "VAX_UNSIGNED_INTEGER"}, "\x02\x81", 33026},
      {{"INTEGER", "MSB_INTEGER", "SUN_INTEGER", "MAC_INTEGER"}, "\xFF\xFE", -2},
      {{"LSB_INTEGER", "PC_INTEGER", "VAX_INTEGER"}, "\xFE\xFF", -2},
      {{"MSB_INTEGER", "MSB_UNSIGNED_INTEGER"}, "\0\1\0\2"s, 65538},
      {{"LSB_INTEGER"}, "\xFD\xFF\xFF\xFF", -3},
      {{"IEEE_REAL", "REAL", "FLOAT", "SUN_REAL", "MAC_REAL"}, "\x42\xC8\0\0"s, 100},
      {{"PC_REAL"}, "\0\0\xC8\x42"s, 100},
      {{"IEEE_REAL"}, "\x40\x59\0\0\0\0\0\0"s, 100},
      {{"PC_REAL"}, "\0\0\0\0\0\0\x59\x40"s, 100},
      {{"VAX_REAL"}, "\xC8\x43\0\0"s, 100},
      {{"VAX_REAL"}, "\xC8\xC3\0\0\0\0\0\0"s, -100},
      {{"VAXG_REAL"}, "\x79\x40\0\0\0\0\0\0"s, 100},
      {{"IBM_REAL"}, "\x42\x64\0\0"s, 100}};
  for (const Sample& sample : samples) {
    for (const std::string& type : sample.types) {
      const std::string keywords =
          fmt::format("LINES = 1\nLINE_SAMPLES = 1\nSAMPLE_TYPE = {}\nSAMPLE_BITS = {}", type, 8 * sample.bytes.size());
      EXPECT_EQ(cv::mean(pds3_pixels(keywords, sample.bytes))[0], sample.value) << keywords;
    }
  }
  EXPECT_THAT(error_of([] {
                pds3_pixels("LINES = 1\nLINE_SAMPLES = 1\nSAMPLE_TYPE = IEEE_COMPLEX\nSAMPLE_BITS = 64", "12345678");
              }),
              HasSubstr("SAMPLE_TYPE IEEE_COMPLEX"));
}

TEST(Pds3Image, BytesThatAreLooselyCalledIntegersAreUnsigned) {
  for (const char* type : {"MSB_INTEGER", "\"N/A\""}) {
    const std::string keywords = fmt::format("LINES = 1\nLINE_SAMPLES = 3\nSAMPLE_TYPE = {}\nSAMPLE_BITS = 8", type);
    EXPECT_TRUE(identical(pds3_pixels(keywords, "\x70\x85\x7A"), cv::Mat1b({1, 3}, {0x70, 0x85, 0x7A}))) << type;
  }
}

TEST(Pds3Image, ReadsEveryInterleavingWithPrefixesAndSuffixes) {
  const auto layout = [](const char* storage) {
    return fmt::format(
        "LINES = 2\nLINE_SAMPLES = 2\nBANDS = 3\nSAMPLE_TYPE = UNSIGNED_INTEGER\nSAMPLE_BITS = 8\nLINE_PREFIX_BYTES = "
        "1\nLINE_SUFFIX_BYTES = 2\nBAND_STORAGE_TYPE = {}",
        storage);
  };
  // Red is a to d, green A to D, and blue 1 to 4.
  const cv::Mat3b expected({2, 2}, {{'a', 'A', '1'}, {'b', 'B', '2'}, {'c', 'C', '3'}, {'d', 'D', '4'}});
  EXPECT_TRUE(identical(pds3_pixels(layout("BAND_SEQUENTIAL"), "<ab>><cd>><AB>><CD>><12>><34>>"), expected));
  EXPECT_TRUE(identical(pds3_pixels(layout("LINE_INTERLEAVED"), "<ab>><AB>><12>><cd>><CD>><34>>"), expected));
  EXPECT_TRUE(identical(pds3_pixels(layout("LINE_INTERLEAVED"), "<abAB12>><cdCD34>>"), expected));
  EXPECT_TRUE(identical(pds3_pixels(layout("SAMPLE_INTERLEAVED"), "<aA1bB2>><cC3dD4>>"), expected));
  EXPECT_TRUE(
      identical(pds3_pixels(layout("SAMPLE_INTERLEAVED"), "....<aA1bB2>><cC3dD4>>", R"(("a.img", 3))"), expected));
  EXPECT_TRUE(identical(pds3_pixels(layout("SAMPLE_INTERLEAVED"), "...<aA1bB2>><cC3dD4>>", R"(("a.img", 4 <BYTES>))"),
                        expected));
  EXPECT_THAT(error_of([&] { pds3_pixels(layout("BAND_SEQUENTIAL"), "<ab>><cd>><AB>><CD>><12>><3"); }),
              HasSubstr("cut off"));
}

}  // namespace
}  // namespace shadowline
