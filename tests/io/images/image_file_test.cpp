#include "io/images/image_file.h"

#include <tiffio.h>

#include "io/images/frame_file.h"
#include "tests/support/terrain.h"
#include "tests/support/warnings.h"

namespace shadowline {
namespace {

using std::string_literals::operator""s;

// A TIFF of one row, from its bytes.
std::string tiff_row(const Scratch& scratch, int photometric, int bits, int samples, std::string row,
                     const std::function<void(TIFF*)>& more = {}) {
  TIFF* file = TIFFOpen((scratch / "a.tif").c_str(), "w");
  TIFFSetField(file, TIFFTAG_IMAGEWIDTH, static_cast<int>(row.size()) * 8 / bits / samples);
  TIFFSetField(file, TIFFTAG_IMAGELENGTH, 1);
  TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, bits);
  TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, samples);
  TIFFSetField(file, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(file, TIFFTAG_PHOTOMETRIC, photometric);
  if (more) more(file);
  TIFFWriteScanline(file, row.data(), 0);
  TIFFClose(file);
  return scratch / "a.tif";
}

TEST(ImageFile, ReadsTiffsPhotometricKinds) {
  const Scratch scratch;
  EXPECT_TRUE(
      identical(read_image(tiff_row(scratch, PHOTOMETRIC_MINISWHITE, 8, 1, "\x05\xFA")), cv::Mat1b({1, 2}, {250, 5})));
  EXPECT_TRUE(identical(read_image(tiff_row(scratch, PHOTOMETRIC_MINISWHITE, 16, 1, "\x01\x01")),
                        cv::Mat1w(1, 1, 65535 - 257)));
  EXPECT_EQ(read_stored_image(tiff_row(scratch, PHOTOMETRIC_MINISBLACK, 4, 1, "\x3F")).white, 15);
  EXPECT_EQ(read_image(tiff_row(scratch, PHOTOMETRIC_SEPARATED, 8, 4, "\0\xFF\x37\0"s)).at<cv::Vec3b>(0),
            cv::Vec3b(255, 0, 200));
  const auto unsampled = [](TIFF* file) { TIFFSetField(file, TIFFTAG_YCBCRSUBSAMPLING, 1, 1); };
  // Red is Y + 1.402 (Cr - 128).
  EXPECT_NEAR(read_image(tiff_row(scratch, PHOTOMETRIC_YCBCR, 8, 3, "\x64\x80\xB2", unsampled)).at<cv::Vec3b>(0)[0],
              170, 1);
  const auto palette = [](TIFF* file) {
    std::array<std::array<std::uint16_t, 256>, 3> colours{};
    for (int channel = 0; channel < 3; ++channel) colours[channel][7] = 257 * 50 * (channel + 1);
    TIFFSetField(file, TIFFTAG_COLORMAP, colours[0].data(), colours[1].data(), colours[2].data());
  };
  EXPECT_EQ(read_image(tiff_row(scratch, PHOTOMETRIC_PALETTE, 8, 1, "\7", palette)).at<cv::Vec3b>(0),
            cv::Vec3b(50, 100, 150));
  const auto mirrored = [](TIFF* file) { TIFFSetField(file, TIFFTAG_ORIENTATION, ORIENTATION_TOPRIGHT); };
  EXPECT_TRUE(identical(read_image(tiff_row(scratch, PHOTOMETRIC_MINISBLACK, 8, 1, "\1\2", mirrored)),
                        cv::Mat1b({1, 2}, {2, 1})));
  EXPECT_EQ(
      read_image(tiff_row(scratch, PHOTOMETRIC_SEPARATED, 8, 4, "\0\0\0\0\0\0\0\xFF"s, mirrored)).at<cv::Vec3b>(0),
      cv::Vec3b());
}

// With a big-endian EXIF segment after the start marker.
std::string with_exif_orientation(const std::string& jpeg, int orientation) {
  return jpeg.substr(0, 2) +
         "\xFF\xE1\0\x22"
         "Exif\0\0MM\0*\0\0\0\x08\0\1\x01\x12\0\3\0\0\0\1\0"s +
         static_cast<char>(orientation) + "\0\0\0\0\0\0"s + jpeg.substr(2);
}

TEST(ImageFile, TurnsAJpegAsItsExifTagSays) {
  const Scratch scratch;
  cv::Mat1b stored(16, 32, 20);
  stored(cv::Rect(0, 0, 8, 8)) = 220;
  // Where the first stored pixel belongs, by TIFF 6.0's table of the tag.
  const std::vector<cv::Point> corners = {{0, 0}, {31, 0}, {31, 15}, {0, 15}, {0, 0}, {15, 0}, {15, 31}, {0, 31}};
  for (int orientation = 1; orientation <= 8; ++orientation) {
    const cv::Mat1b seen = read_image(scratch.write("a.jpg", with_exif_orientation(encode_jpeg(stored), orientation)));
    EXPECT_EQ(seen.cols, orientation > 4 ? 16 : 32);
    EXPECT_NEAR(seen(corners[orientation - 1]), 220, 3) << orientation;
  }
  EXPECT_EQ(read_frame({.path = scratch / "a.jpg"}, /*expected=*/{32, 16}).grey.cols, 32);
}

TEST(ImageFile, PaddingInAJpegIsNoDamageButStrayDataIs) {
  const Scratch scratch;
  cv::Mat1b noise(64, 64);
  cv::RNG(1).fill(noise, cv::RNG::UNIFORM, 0, 255);
  const std::string jpeg = encode_jpeg(noise);
  const cv::Mat clean = read_image(scratch.write("a.jpg", jpeg));
  const std::string data = jpeg.substr(0, jpeg.size() - 2);
  const std::size_t tables = jpeg.find("\xFF\xDB");
  for (const std::string& harmless : {data + std::string(40, '\0') + "\xFF\xD9", data, jpeg + "trailer",
                                      jpeg.substr(0, tables) + "stray" + jpeg.substr(tables)}) {
    EXPECT_TRUE(identical(read_image(scratch.write("a.jpg", harmless)), clean));
  }
  scratch.write("a.jpg", data + "twenty stray letters" + "\xFF\xD9");
  EXPECT_THAT(warnings_of([&] { EXPECT_TRUE(identical(read_image(scratch / "a.jpg"), clean)); }),
              HasSubstr("belong to no pixel"));
  for (const std::string& damaged : {data + data.substr(1000, 300) + "\xFF\xD9", data.substr(0, data.size() - 100),
                                     data.substr(0, 1000) + jpeg.substr(1300)}) {
    EXPECT_THAT(error_of([&] { read_image(scratch.write("a.jpg", damaged)); }), HasSubstr("damaged"));
  }
}

TEST(Frame, TransparentPixelsAreLostAndAMaskMayBePaintedOnNothing) {
  const Scratch scratch;
  cv::Mat2b frame(20, 20, cv::Vec2b(90, 255));
  frame(3, 4) = {90, 0};
  write_png(scratch / "a.png", frame);
  cv::Mat4b mask(20, 20, cv::Vec4b(255, 255, 255, 0));
  mask(7, 8) = {0, 0, 0, 255};
  write_png(scratch / "mask.png", mask);
  const cv::Mat1b unusable = read_frame({.path = scratch / "a.png", .mask = scratch / "mask.png"}).unusable;
  EXPECT_EQ(unusable(3, 4), kLostData);
  EXPECT_EQ(unusable(7, 8), kVehicle);
  EXPECT_EQ(cv::countNonZero(unusable), 2);
}

TEST(Frame, OneHotPixelLeavesRadiancesTheirGreyLevels) {
  cv::Mat1f radiances(100, 100, 0.1F);
  radiances.rowRange(0, 50) = 0.2F;
  radiances(7, 7) = 1000;
  const cv::Mat1w grey = frame_from_samples(radiances, "none").grey;
  EXPECT_NEAR(grey(99, 0), 65534 / 2.0, 1);
  EXPECT_EQ(grey(0, 0), 65534);
}

TEST(Frame, WhiteIsWhereAPgmSaysAndSignedSamplesKeepTheirOrder) {
  const Scratch scratch;
  EXPECT_TRUE(identical(read_frame({.path = scratch.write("a.pgm", "P2 2 1 1000\n200 1000\n")}).grey,
                        cv::Mat1w({1, 2}, {13107, 65535})));
  EXPECT_EQ(read_frame({.path = scratch.write("a.pgm", "P2 2 1 15\n3 15\n")}).picture.at<std::uint8_t>(0), 51);
  const cv::Mat1w grey = frame_from_samples(cv::Mat1f({1, 4}, {-32768, -3000, -1000, 1000}), "").grey;
  EXPECT_NEAR(grey(2) - grey(1), grey(3) - grey(2), 1);
  EXPECT_GT(grey(2), grey(1));
}

}  // namespace
}  // namespace shadowline
