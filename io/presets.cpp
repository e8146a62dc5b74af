#include "io/presets.h"

#include <dlfcn.h>

#include <set>

#include "core/error.h"
#include "io/text/strings.h"

namespace shadowline {

fs::path installation_folder() {
  static const char kAnchor = 0;
  Dl_info library{};
  dladdr(&kAnchor, &library);
  // Where the code is not in a shared library, it is linked into the program itself.
  const fs::path loaded =
      library.dli_fname != nullptr && contains(library.dli_fname, ".so") ? library.dli_fname : "/proc/self/exe";
  for (fs::path folder = fs::canonical(loaded).parent_path(); !folder.empty(); folder = folder.parent_path()) {
    if (fs::is_directory(folder / "share/shadowline")) return folder;
    if (folder == folder.root_path()) break;
  }
  throw std::runtime_error(fmt::format("share/shadowline is not beside {}: install Shadowline again", loaded.string()));
}

fs::path data_folder() { return installation_folder() / "share/shadowline"; }

fs::path preset_or_file(const std::string& folder, const std::string& name, const std::string& extension) {
  if (name.find_first_of("./\\") != std::string::npos) {
    require_file(name);
    return name;
  }
  std::set<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(data_folder() / folder)) {
    names.insert(entry.path().stem().string());
  }
  if (names.contains(lower(name))) return data_folder() / folder / (lower(name) + extension);
  if (fs::is_regular_file(name)) return name;
  const auto meant = closest_word(name, {names.begin(), names.end()});
  throw InputError("{}: neither a file nor one of the {} {}{}", name, folder, fmt::join(names, ", "),
                   meant ? fmt::format("; did you mean {}?", *meant) : "");
}

}  // namespace shadowline
