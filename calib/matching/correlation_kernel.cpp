#include "calib/matching/correlation_kernel.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/simd/row_loop.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "calib/matching/correlation_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "core/simd/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {

using Places = hn::CappedTag<float, 16>;
using PlaceVec = hn::Vec<Places>;

// The rows of places that are scored together, and share the loads of their pixels.
constexpr int kRowsAtOnce = 3;

// Between the pixel at each index and the next one.
HWY_INLINE PlaceVec blend_along_row(const std::uint16_t* pixels, hn::Vec<hn::RebindToSigned<Places>> index,
                                    PlaceVec share) {
  const Places d;
  const hn::RebindToSigned<Places> di;
  const hn::RebindToUnsigned<Places> du;
  // One gather of 32 bits fetches both.
  const auto both = hn::GatherOffset(du, reinterpret_cast<const std::uint32_t*>(pixels), index + index);
  const auto first = hn::ConvertTo(d, hn::BitCast(di, hn::And(both, hn::Set(du, UINT16_MAX))));
  const auto second = hn::ConvertTo(d, hn::BitCast(di, hn::ShiftRight<16>(both)));
  return hn::MulAdd(second - first, share, first);
}

HWY_INLINE PlaceVec sample_bilinear(const cv::Mat1w& image, PlaceVec x, PlaceVec y) {
  // Just over a pixel, so that the next column and row exist.
  constexpr float kFarMargin = 1.01F;
  const Places d;
  const hn::RebindToSigned<Places> di;
  x = hn::Clamp(x, hn::Zero(d), hn::Set(d, static_cast<float>(image.cols) - kFarMargin));
  y = hn::Clamp(y, hn::Zero(d), hn::Set(d, static_cast<float>(image.rows) - kFarMargin));
  const auto column = hn::ConvertTo(di, x);
  const auto row = hn::ConvertTo(di, y);
  const auto index = row * hn::Set(di, static_cast<int>(image.step1())) + column;
  const auto across = x - hn::ConvertTo(d, column);
  const auto top = blend_along_row(image[0], index, across);
  const auto bottom = blend_along_row(image[1], index, across);
  return hn::MulAdd(bottom - top, y - hn::ConvertTo(d, row), top);
}

SearchTemplate sample_template(const cv::Mat1w& source, const cv::Matx23f& warp) {
  const Places d;
  const hn::RebindToSigned<Places> di;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  const auto side = hn::Set(d, kTemplateSide);
  const auto radius = hn::Set(d, kTemplateRadius);
  const auto is_pixel = [](int first) HWY_ATTR { return hn::FirstN(Places(), kTemplatePixels - first); };
  SearchTemplate patch{};
  auto sum = hn::Zero(d);
  for (int first = 0; first < kTemplatePixels; first += lanes) {
    const auto slot = hn::Iota(d, static_cast<float>(first));
    const auto row = hn::ConvertTo(d, hn::ConvertTo(di, (slot + hn::Set(d, 0.5F)) / side));
    const auto dx = slot - row * side - radius;
    const auto dy = row - radius;
    const auto x =
        hn::MulAdd(hn::Set(d, warp(0, 0)), dx, hn::MulAdd(hn::Set(d, warp(0, 1)), dy, hn::Set(d, warp(0, 2))));
    const auto y =
        hn::MulAdd(hn::Set(d, warp(1, 0)), dx, hn::MulAdd(hn::Set(d, warp(1, 1)), dy, hn::Set(d, warp(1, 2))));
    const auto grey = sample_bilinear(source, x, y);
    hn::StoreU(grey, d, &patch[first]);
    sum += hn::IfThenElseZero(is_pixel(first), grey);
  }
  const auto mean = hn::Set(d, sum_of(d, sum) / kTemplatePixels);
  auto squares = hn::Zero(d);
  for (int first = 0; first < kTemplatePixels; first += lanes) {
    const auto centred = hn::IfThenElseZero(is_pixel(first), hn::LoadU(d, &patch[first]) - mean);
    hn::StoreU(centred, d, &patch[first]);
    squares = hn::MulAdd(centred, centred, squares);
  }
  if (const float length = std::sqrt(sum_of(d, squares)); length > 0) {
    for (float& value : patch) value /= length;
  }
  return patch;
}

// The pixels that the templates on some places cover, and their sums along a template's row. One pixel's value is
// subtracted from all, so that sums of squares keep their precision as floats.
struct SearchWindow {
  int stride = 0;
  float* pixels = nullptr;
  float* sums = nullptr;
  float* squares = nullptr;
};

// `places` is whole vectors wide. The window lasts until this thread makes the next.
HWY_INLINE SearchWindow window_around(const cv::Mat1w& image, const cv::Rect& places) {
  const Places d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  const int stride = round_up_to_multiple(places.width + 2 * kTemplateRadius, lanes);
  const int rows = places.height + 2 * kTemplateRadius;
  const auto size = static_cast<std::size_t>(stride) * rows;
  thread_local std::vector<float> storage;
  storage.resize(std::max(storage.size(), 3 * size));
  const SearchWindow window{stride, storage.data(), &storage[size], &storage[2 * size]};

  const float offset = image(places.y, places.x);
  const int left = places.x - kTemplateRadius;
  for (int y = 0; y < rows; ++y) {
    const std::uint16_t* row = image[std::clamp(places.y + y - kTemplateRadius, 0, image.rows - 1)];
    float* target = window.pixels + std::ptrdiff_t{y} * stride;
    if (left >= 0 && left + stride <= image.cols) {
      for (int x = 0; x < stride; x += lanes) {
        hn::StoreU(load_pixels(d, row + left + x) - hn::Set(d, offset), d, target + x);
      }
    } else {
      for (int x = 0; x < stride; ++x) {
        target[x] = static_cast<float>(row[std::clamp(left + x, 0, image.cols - 1)]) - offset;
      }
    }
  }
  for (int y = 0; y < rows; ++y) {
    for (int at = y * stride; at < y * stride + places.width; at += lanes) {
      auto sum = hn::Zero(d);
      auto squares = hn::Zero(d);
      for (int x = 0; x < kTemplateSide; ++x) {
        const auto pixel = hn::LoadU(d, window.pixels + at + x);
        sum += pixel;
        squares = hn::MulAdd(pixel, pixel, squares);
      }
      hn::StoreU(sum, d, window.sums + at);
      hn::StoreU(squares, d, window.squares + at);
    }
  }
  return window;
}

// The template's products with the window, for the vector of places at `at` and for those below it.
HWY_INLINE std::array<PlaceVec, kRowsAtOnce> template_products(const SearchTemplate& patch, const SearchWindow& window,
                                                               int at) {
  const Places d;
  std::array<PlaceVec, kRowsAtOnce> products;
  products.fill(hn::Zero(d));
  for (int x = 0; x < kTemplateSide; ++x) {
    std::array<PlaceVec, kTemplateSide + kRowsAtOnce - 1> column;
    for (std::size_t y = 0; y < column.size(); ++y) {
      column[y] = hn::LoadU(d, window.pixels + at + y * window.stride + x);
    }
    for (int row = 0; row < kRowsAtOnce; ++row) {
      auto sum = hn::Zero(d);
      for (int y = 0; y < kTemplateSide; ++y) {
        sum = hn::MulAdd(hn::Set(d, patch[y * kTemplateSide + x]), column[row + y], sum);
      }
      products[row] += sum;
    }
  }
  return products;
}

// The length of the pixels under the template, less their mean.
HWY_INLINE PlaceVec window_length(const SearchWindow& window, int at) {
  // In grey levels squared. It keeps a blank window from dividing by zero.
  constexpr float kLeastEnergy = 1;
  const Places d;
  auto sum = hn::Zero(d);
  auto squares = hn::Zero(d);
  for (std::ptrdiff_t y = 0; y < kTemplateSide; ++y) {
    sum += hn::LoadU(d, window.sums + at + y * window.stride);
    squares += hn::LoadU(d, window.squares + at + y * window.stride);
  }
  return hn::Sqrt(hn::Max(squares - sum * sum * hn::Set(d, 1.0F / kTemplatePixels), hn::Set(d, kLeastEnergy)));
}

Correlation correlate(const SearchTemplate& patch, const cv::Mat1w& image, const cv::Rect& places) {
  const Places d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  const cv::Size padded(round_up_to_multiple(places.width, lanes), round_up_to_multiple(places.height, kRowsAtOnce));
  const SearchWindow window = window_around(image, {places.tl(), padded});
  Correlation best;
  for (int top = 0; top < places.height; top += kRowsAtOnce) {
    for (int x = 0; x < places.width; x += lanes) {
      const std::array<PlaceVec, kRowsAtOnce> products = template_products(patch, window, top * window.stride + x);
      for (int y = top; y < std::min(top + kRowsAtOnce, places.height); ++y) {
        const auto correlations = products[y - top] / window_length(window, y * window.stride + x);
        const auto scores = hn::IfThenElse(hn::FirstN(d, places.width - x), correlations, hn::Set(d, -1.0F));
        if (hn::AllFalse(d, scores >= hn::Set(d, best.score))) continue;
        const auto highest = hn::MaxOfLanes(d, scores);
        const auto lane = static_cast<int>(hn::FindFirstTrue(d, scores == highest));
        const Correlation found{.place = places.tl() + cv::Point(x + lane, y), .score = hn::GetLane(highest)};
        // Of equal ones the first in the order of rows counts, whatever the vectors' width.
        if (found.score > best.score || found.place.y < best.place.y) best = found;
      }
    }
  }
  return best;
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(sample_template);
SearchTemplate warped_template(const cv::Mat1w& source, const cv::Matx23f& warp) {
  return HWY_DYNAMIC_DISPATCH(sample_template)(source, warp);
}

HWY_EXPORT(correlate);
Correlation best_correlation(const SearchTemplate& patch, const cv::Mat1w& image, const cv::Rect& places) {
  return HWY_DYNAMIC_DISPATCH(correlate)(patch, image, places);
}

}  // namespace shadowline
#endif
