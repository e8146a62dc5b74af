#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "calib/matching/pyramid.h"
#include "core/types/survey.h"

namespace shadowline {

// Loads a view's frames, from any thread. Throws `InputError` for a pair that cannot be used.
using FrameSource = std::function<std::array<Frame, 2>(const View&)>;

using PyramidPair = std::array<Pyramid, 2>;

// A cache of the most recently used pairs, up to a fixed number of bytes however many views there are.
class ViewStore {
 public:
  ViewStore(const Survey& survey, FrameSource source) : survey_(survey), source_(std::move(source)) {}

  // Null for a pair that cannot be used. Any thread may call it.
  std::shared_ptr<const PyramidPair> get(int view);
  // Why, for each view that was null. Not while another thread calls `get`.
  const std::map<int, std::string>& failures() const { return failures_; }

 private:
  struct Entry {
    int view = 0;
    std::shared_ptr<const PyramidPair> pair;
  };

  std::shared_ptr<const PyramidPair> load(int view);

  const Survey& survey_;
  FrameSource source_;
  std::mutex mutex_;
  // The most recently used is first.
  std::list<Entry> recent_;
  std::map<int, std::string> failures_;
};

}  // namespace shadowline
