
#include "io/images/frame_file.h"
#include "io/images/image_file.h"
#include "io/maps/geotiff.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

cv::Mat random_image(int type, double top) {
  cv::Mat image(96, 128, type);
  cv::RNG(3).fill(image, cv::RNG::UNIFORM, 1, top);
  return image;
}

TEST(ImageFile, KeepsEveryBit) {
  const Scratch scratch;
  for (const int type : {CV_8UC1, CV_8UC3, CV_16UC1, CV_16UC3}) {
    const cv::Mat image = random_image(type, CV_MAT_DEPTH(type) == CV_8U ? 255 : 65535);
    write_png(scratch / "a.png", image);
    write_tiff(scratch / "a.tif", image, {});
    EXPECT_TRUE(identical(read_image(scratch / "a.png"), image));
    EXPECT_TRUE(identical(read_image(scratch / "a.tif"), image));
  }
  EXPECT_TRUE(identical(read_image(scratch.write("a.pgm", "P5\n# note\n2 1\n4095\n\x0F\x01\x01\x02")),
                        cv::Mat1w({1, 2}, {0x0F01, 0x0102})));
  EXPECT_EQ(read_image(scratch.write("a.ppm", "P6 1 1 255\n\x01\x02\x03")).at<cv::Vec3b>(0), cv::Vec3b(1, 2, 3));
  EXPECT_NEAR(cv::mean(read_image(scratch.write("a.jpg", encode_jpeg(cv::Mat3b(32, 32, cv::Vec3b(200, 90, 30))))))[0],
              200, 2);
}

TEST(ImageFile, RefusesWhatIsCutOffHugeOrVirtual) {
  const Scratch scratch;
  const cv::Mat image = random_image(CV_8UC1, 255);
  for (const std::string& bytes :
       {encode_png(image), encode_jpeg(image), "P5 128 96 255\n" + std::string(image.total(), 'x')}) {
    EXPECT_THAT(error_of([&] { read_image(scratch.write("cut", bytes.substr(0, bytes.size() / 2))); }),
                HasSubstr(scratch / "cut"));
  }
  EXPECT_THAT(error_of([&] { read_image(scratch.write("huge.pgm", "P5 100000 100000 255\n")); }), HasSubstr("limit"));
  // A virtual raster can name any address, so it is not opened even where it names a local file.
  write_png(scratch / "a.png", image);
  const std::string virtual_raster =
      R"(<VRTDataset rasterXSize="8" rasterYSize="8"><VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename relativeToVRT="1">a.png</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>)";
  EXPECT_THAT(error_of([&] { read_image(scratch.write("a.tif", virtual_raster)); }), HasSubstr("a.tif"));
}

TEST(Frame, KeepsTheShadowsOfTwelveBits) {
  cv::Mat1w samples = random_image(CV_16UC1, 4095);
  samples(5, 5) = 3;
  samples(5, 6) = 4;
  const Frame frame = frame_from_samples(samples, "");
  EXPECT_EQ(frame.grey(5, 6) - frame.grey(5, 5), 16);
}

TEST(Frame, ShowsDeepFramesAtOneBrightnessDespiteAHotPixel) {
  cv::Mat1w samples = random_image(CV_16UC1, 1023);
  const double clean = cv::mean(frame_from_samples(samples, "").picture)[0];
  samples(0, 0) = 65535;
  EXPECT_NEAR(cv::mean(frame_from_samples(samples, "").picture)[0], clean, 1);
  EXPECT_LT(cv::norm(frame_from_samples(random_image(CV_16UC1, 1023) + 20000, "").picture, cv::NORM_INF), 240);
}

TEST(Frame, MarksLostAndSaturatedAreasButNotBlackPixels) {
  cv::Mat1b samples = random_image(CV_8UC1, 250);
  samples.rowRange(40, 48) = 0;
  samples(cv::Rect(70, 70, 12, 12)) = 255;
  samples(10, 10) = 0;
  const Frame frame = frame_from_samples(samples, "");
  EXPECT_EQ(frame.unusable(44, 60), kLostData);
  EXPECT_EQ(frame.unusable(75, 75), kSaturated);
  EXPECT_EQ(frame.unusable(10, 10), kMatched);
}

TEST(Frame, FindsAndDemosaicsARawMosaic) {
  const Frame frame = frame_from_samples(cv::repeat(cv::Mat1b({2, 2}, {200, 120, 120, 50}), 48, 64), "");
  EXPECT_EQ(frame.picture.at<cv::Vec3b>(21, 30), cv::Vec3b(200, 120, 50));
  EXPECT_EQ(frame.grey(20, 30), frame.grey(21, 31));
}

TEST(Frame, TakesTheVehicleFromAMask) {
  const Scratch scratch;
  cv::Mat1b mask = cv::Mat1b::zeros(96, 128);
  mask.rowRange(80, 96) = 1;
  write_png(scratch / "a.png", random_image(CV_8UC1, 250));
  write_png(scratch / "mask.png", mask);
  EXPECT_TRUE(identical(read_frame({scratch / "a.png", scratch / "mask.png"}).unusable == kVehicle, mask != 0));
}

}  // namespace

}  // namespace shadowline
