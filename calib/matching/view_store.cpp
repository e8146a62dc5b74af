#include "calib/matching/view_store.h"

#include "core/error.h"

namespace shadowline {

std::shared_ptr<const PyramidPair> ViewStore::get(int view) {
  constexpr std::size_t kBudgetBytes = std::size_t{500} << 20U;
  constexpr std::size_t kBytesPerPixel = 6;  // two eyes of 16 bits, with their smaller levels
  {
    const std::lock_guard lock(mutex_);
    if (failures_.contains(view)) return nullptr;
    const auto kept =
        std::find_if(recent_.begin(), recent_.end(), [&](const auto& entry) { return entry.first == view; });
    if (kept != recent_.end()) {
      recent_.splice(recent_.begin(), recent_, kept);
      return kept->second;
    }
  }
  try {
    const std::array<Frame, 2> frames = source_(survey_.views[view]);
    auto pair =
        std::make_shared<const PyramidPair>(PyramidPair{build_pyramid(frames[kLeft]), build_pyramid(frames[kRight])});
    const std::lock_guard lock(mutex_);
    recent_.emplace_front(view, pair);
    recent_.resize(std::min(recent_.size(), kBudgetBytes / (kBytesPerPixel * frames[kLeft].grey.total()) + 2));
    return pair;
  } catch (const InputError& error) {
    const std::lock_guard lock(mutex_);
    failures_[view] = error.what();
    return nullptr;
  }
}

}  // namespace shadowline
