#pragma once

#include <any>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>

namespace shadowline {

// Holds products in memory, so that a later stage need not decode the file that an earlier one just wrote. A product is
// named by its path in the work directory, and must be kept exactly as reading that file would give it. Its matrices
// are shared, so no one may write into them. Any thread may use the cache.
//
// When it is full it takes no more and drops nothing: stages go through the views in order, again and again, so
// dropping the oldest would always drop the one that is needed next. But a product that is larger than the whole budget
// empties it: the stages that work on such a product need the memory more.
class ProductCache {
 public:
  void set_budget(std::size_t bytes);

  // Keeps the product if it fits. One that is too small to count has 0 bytes, and always fits.
  void keep(const std::string& name, std::any product, std::size_t bytes);

  // The kept product, or else what `load` gives, which is then kept if it fits.
  template <typename Product>
  Product fetch(const std::string& name, const std::function<Product()>& load,
                const std::function<std::size_t(const Product&)>& bytes = {}) {
    if (std::any kept = find(name); kept.has_value()) return std::any_cast<Product>(std::move(kept));
    Product product = load();
    keep(name, product, bytes ? bytes(product) : 0);
    return product;
  }

  // The kept product, if there is one. It is kept no longer, so the caller may write into it once other readers are
  // done.
  template <typename Product>
  std::optional<Product> take(const std::string& name) {
    std::any kept = extract(name);
    return kept.has_value() ? std::optional(std::any_cast<Product>(std::move(kept))) : std::nullopt;
  }

  // Drops every product in this folder of the work directory.
  void forget(const std::string& folder);

 private:
  struct Entry {
    std::any product;
    std::size_t bytes = 0;
  };

  std::any find(const std::string& name);
  std::any extract(const std::string& name);

  std::mutex mutex_;
  std::size_t budget_ = 0;
  std::size_t used_ = 0;
  std::map<std::string, Entry> entries_;
};

}  // namespace shadowline
