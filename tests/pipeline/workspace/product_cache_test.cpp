#include "pipeline/workspace/product_cache.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(ProductCache, LoadsOnlyWhatDidNotFitOrWasForgotten) {
  ProductCache cache;
  cache.set_budget(100);
  std::string loaded;
  const auto fetch = [&](const std::string& name, std::size_t bytes) {
    const auto load = [&] {
      loaded += name + " ";
      return name;
    };
    EXPECT_EQ(cache.fetch<std::string>(name, load, [&](const std::string&) { return bytes; }), name);
  };
  for (int round = 0; round < 2; ++round) {
    fetch("dem/a", 60);
    fetch("demo/b", 40);
    fetch("mesh/c", 1);
    fetch("mesh/tiny", 0);
  }
  EXPECT_EQ(std::exchange(loaded, ""), "dem/a demo/b mesh/c mesh/tiny mesh/c ");
  cache.forget("dem");
  for (int round = 0; round < 2; ++round) {
    fetch("demo/b", 40);
    fetch("mesh/c", 1);
    fetch("dem/a", 60);
  }
  EXPECT_EQ(loaded, "mesh/c dem/a dem/a ");

  loaded.clear();
  fetch("dem/huge", 101);
  fetch("mesh/tiny", 0);
  fetch("demo/b", 100);
  fetch("demo/b", 100);
  EXPECT_EQ(loaded, "dem/huge demo/b ");
}

}  // namespace
}  // namespace shadowline
