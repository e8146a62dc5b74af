#include "calib/matching/view_store.h"

#include "core/error.h"

namespace shadowline {
namespace {

std::size_t pairs_to_keep(const Frame& frame) {
  // It holds about 80 pairs of one megapixel. With less, large panoramas read their frames more often.
  constexpr std::size_t kBudgetBytes = std::size_t{500} << 20U;
  // Two eyes of 16 bits, with their smaller levels.
  constexpr std::size_t kBytesPerPixel = 6;
  // However large the frames are.
  constexpr std::size_t kPairsOfOneLink = 2;
  return kBudgetBytes / (kBytesPerPixel * frame.grey.total()) + kPairsOfOneLink;
}

}  // namespace

std::shared_ptr<const PyramidPair> ViewStore::get(int view) {
  ensure(view >= 0 && view < std::ssize(survey_.views), "the view is one of the survey's");
  {
    const std::lock_guard lock(mutex_);
    if (failures_.contains(view)) return nullptr;
    const auto kept = std::find_if(recent_.begin(), recent_.end(), [&](const Entry& one) { return one.view == view; });
    if (kept != recent_.end()) {
      recent_.splice(recent_.begin(), recent_, kept);
      return kept->pair;
    }
  }
  return load(view);
}

// Reads without the lock, so that threads load different views at once.
std::shared_ptr<const PyramidPair> ViewStore::load(int view) {
  try {
    const std::array<Frame, 2> frames = source_(survey_.views[view]);
    auto pair =
        std::make_shared<const PyramidPair>(PyramidPair{build_pyramid(frames[kLeft]), build_pyramid(frames[kRight])});
    const std::lock_guard lock(mutex_);
    recent_.push_front({view, pair});
    recent_.resize(std::min(recent_.size(), pairs_to_keep(frames[kLeft])));
    return pair;
  } catch (const InputError& error) {
    const std::lock_guard lock(mutex_);
    failures_[view] = error.what();
    return nullptr;
  }
}

}  // namespace shadowline
