#include "stereo/appearance.h"
#include "tests/support/scratch.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

const cv::Size kAppearanceSize(400, 300);

// Ground whose texture has every size, seen by both eyes at a disparity of zero.
MatchPair alike_pair() {
  cv::Mat1f ground(kAppearanceSize, 25000.0F);
  for (const int octave : {0, 1, 2, 3}) ground += 1200 * smooth_noise(kAppearanceSize, 0.7 * (1 << octave), 1 + octave);
  const cv::Mat1b usable = cv::Mat1b::zeros(kAppearanceSize);
  return {{{ground, usable}, {ground.clone(), usable}}};
}

Appearance appearance_of(const MatchPair& pair) {
  return measure_appearance(pair, cv::Mat1f(kAppearanceSize / 2, 0.0F));
}

TEST(Appearance, FindsAndEqualisesASoftEye) {
  MatchPair pair = alike_pair();
  cv::GaussianBlur(pair[kRight].grey, pair[kRight].grey, {}, 1.1);
  const Appearance appearance = appearance_of(pair);
  EXPECT_NEAR(appearance.blur, 1.1, 0.25);
  const MatchPair even = equalised(pair, appearance);
  EXPECT_LT(cv::norm(even[kLeft].grey, even[kRight].grey), 0.3 * cv::norm(pair[kLeft].grey, pair[kRight].grey));
  EXPECT_NEAR(appearance_of({pair[kRight], pair[kLeft]}).blur, -1.1, 0.25);
}

TEST(Appearance, FindsAndUndoesAToneCurve) {
  MatchPair pair = alike_pair();
  cv::sqrt(pair[kRight].grey * 65535, pair[kRight].grey);
  const Appearance appearance = appearance_of(pair);
  EXPECT_NEAR(appearance.gamma, 0.5, 0.03);
  EXPECT_EQ(appearance.blur, 0);
  EXPECT_LT(cv::norm(equalised(pair, appearance)[kRight].grey, pair[kLeft].grey, cv::NORM_RELATIVE | cv::NORM_L2),
            0.05);
}

TEST(Appearance, MeasuresNoiseInProportionToItsPower) {
  const auto ratio_at = [](double sigma) {
    MatchPair pair = alike_pair();
    for (const int eye : {kLeft, kRight}) pair[eye].grey += sigma * smooth_noise(kAppearanceSize, 0, 20 + eye);
    return appearance_of(pair).noise_ratio;
  };
  EXPECT_LT(ratio_at(0), 0.001);
  EXPECT_NEAR(ratio_at(1200) / ratio_at(600), 4, 0.5);
}

}  // namespace
}  // namespace shadowline
