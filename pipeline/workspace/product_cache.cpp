#include "pipeline/workspace/product_cache.h"

namespace shadowline {

void ProductCache::set_budget(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  budget_ = bytes;
}

void ProductCache::keep(const std::string& name, std::any product, std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  if (const auto older = entries_.extract(name)) used_ -= older.mapped().bytes;
  if (bytes > budget_) {
    std::erase_if(entries_, [](const auto& entry) { return entry.second.bytes > 0; });
    used_ = 0;
  }
  if (bytes > 0 && used_ + bytes > budget_) return;
  entries_[name] = {std::move(product), bytes};
  used_ += bytes;
}

void ProductCache::forget(const std::string& folder) {
  const std::lock_guard lock(mutex_);
  const std::string prefix = folder + "/";
  auto entry = entries_.lower_bound(prefix);
  while (entry != entries_.end() && entry->first.starts_with(prefix)) {
    used_ -= entry->second.bytes;
    entry = entries_.erase(entry);
  }
}

std::any ProductCache::extract(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const auto entry = entries_.extract(name);
  if (!entry) return {};
  used_ -= entry.mapped().bytes;
  return std::move(entry.mapped().product);
}

std::any ProductCache::find(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const auto entry = entries_.find(name);
  return entry != entries_.end() ? entry->second.product : std::any();
}

}  // namespace shadowline
