#include "io/compression.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(Compression, RestoresAnyLengthAndRefusesAnother) {
  for (const Codec codec : {Codec::kDeflate, Codec::kZstandard}) {
    for (const int length : {1, 3, 4, 5, 9, 300, 70'000, 3'000'000}) {
      for (const int levels : {1, 3, 256}) {
        std::vector<std::uint8_t> bytes(length), restored(length), longer(length + 1);
        cv::RNG(1).fill(bytes, cv::RNG::UNIFORM, 0, levels);
        const std::string compressed = compress_pixels(codec, bytes);
        ASSERT_TRUE(decompress_pixels(codec, compressed, restored)) << length;
        EXPECT_EQ(restored, bytes);
        EXPECT_FALSE(decompress_pixels(codec, compressed, longer));
      }
    }
  }
}

}  // namespace
}  // namespace shadowline
