#include "pipeline/workspace/record.h"

#include <sys/stat.h>

#include "core/call.h"
#include "core/error.h"

namespace shadowline {
namespace {

// Every write is a rename, so a file that was written again has another inode.
std::optional<ino_t> inode_of(const fs::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? std::optional(status.st_ino) : std::nullopt;
}

void keep_aside(const fs::path& path) {
  warn("{} is not as Shadowline left it, so it is kept as {}", path.string(), set_aside(path).filename().string());
}

bool well_formed(const Json& record) {
  if (!record.contains("inputs") || !record["inputs"].is_object() || !record.contains("products") ||
      !record["products"].is_object()) {
    return false;
  }
  const auto products = record["products"].items();
  return std::none_of(products.begin(), products.end(), [](const auto& product) {
    const fs::path path = product.key();
    return path.is_absolute() || std::find(path.begin(), path.end(), "..") != path.end();
  });
}

}  // namespace

fs::path set_aside(const fs::path& path) {
  fs::path kept;
  for (int number = 1; kept.empty() || fs::exists(kept); ++number) {
    kept = path.parent_path() / fmt::format("{}.kept-{}{}", path.stem().string(), number, path.extension().string());
  }
  fs::rename(path, kept);
  return kept;
}

Record::Record(fs::path root, const std::string& file) : root_(std::move(root)), file_(root_ / file) {
  try {
    if (fs::exists(file_)) json_ = read_json(file_);
  } catch (const InputError&) {
    json_ = {};  // a damaged record only costs making its products again
  }
  if (!well_formed(json_)) json_ = {{"inputs", Json::object()}, {"products", Json::object()}};
}

Json Record::digest() const {
  if (!complete()) return nullptr;
  return hash_bytes(json_["products"].dump() + details().value("digest", ""));
}

bool Record::is_ours(const std::string& product) const {
  const Json& products = json_["products"];
  if (!products.contains(product) || !fs::is_regular_file(root_ / product)) return false;
  // A product has no hash while it is being made, so whatever a killed run left there is ours.
  return products[product].is_null() || products[product] == hash_file(root_ / product);
}

std::vector<std::string> Record::staleness(const Json& inputs) const {
  if (!complete()) return {fs::exists(file_) ? "its last run did not finish" : "not made yet"};
  std::vector<std::string> reasons;
  Json names = json_["inputs"];
  names.update(inputs);
  for (const auto& [name, value] : names.items()) {
    if (inputs.value(name, Json()) != json_["inputs"].value(name, Json())) reasons.push_back(name + " changed");
  }
  for (const auto& [product, hash] : json_["products"].items()) {
    if (!is_ours(product)) reasons.push_back(product + (fs::exists(root_ / product) ? " was altered" : " is missing"));
  }
  return reasons;
}

void Record::produce(const Json& inputs, const std::vector<std::string>& products, const std::function<Json()>& make) {
  std::map<std::string, std::optional<ino_t>> before;
  Json next = {{"inputs", inputs}, {"products", Json::object()}};
  for (const std::string& product : products) {
    if (fs::exists(root_ / product) && !is_ours(product)) keep_aside(root_ / product);
    before[product] = inode_of(root_ / product);
    next["products"][product] = nullptr;
  }
  const Json previous = std::exchange(json_, next);
  write_json(file_, json_);
  // Work that was refused or cancelled before it wrote anything loses nothing.
  const auto restore_if_untouched = [&] {
    const bool untouched = std::all_of(
        before.begin(), before.end(), [&](const auto& entry) { return inode_of(root_ / entry.first) == entry.second; });
    if (untouched && previous.contains("details")) {
      json_ = previous;
      write_json(file_, json_);
    }
  };
  try {
    json_["details"] = make();
  } catch (const InputError&) {
    restore_if_untouched();
    throw;
  } catch (const Cancelled&) {
    restore_if_untouched();
    throw;
  }
  for (const auto& [product, inode] : before) {
    if (inode_of(root_ / product) == inode) {
      fs::remove(root_ / product);
      json_["products"].erase(product);
    } else {
      json_["products"][product] = hash_file(root_ / product);
    }
  }
  write_json(file_, json_);
}

void Record::discard() {
  for (const auto& [product, hash] : json_["products"].items()) {
    if (is_ours(product)) fs::remove(root_ / product);
  }
  fs::remove(file_);
  boost::system::error_code not_empty;
  fs::remove(file_.parent_path(), not_empty);
}

}  // namespace shadowline
