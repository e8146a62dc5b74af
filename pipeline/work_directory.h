#pragma once

#include "core/types/rover.h"
#include "io/text/json.h"

namespace shadowline {

// A work directory: what it is made from, with which settings, and a lock that keeps two runs apart.
// project.json holds enough to use it where the input files are not.
class WorkDirectory {
 public:
  enum class Access { kRead, kWrite };

  // Opens an existing one, and reads its input again if that is still there.
  WorkDirectory(const fs::path& root, Access access);
  // Starts one, or starts an existing one afresh with these inputs and settings. Its products stay, for reuse.
  // With no inputs, the setting "dem" names a ready DEM.
  WorkDirectory(const fs::path& root, const std::vector<fs::path>& inputs, Json settings);
  WorkDirectory(const WorkDirectory&) = delete;
  WorkDirectory& operator=(const WorkDirectory&) = delete;
  ~WorkDirectory();

  static bool exists(const fs::path& root) { return fs::is_regular_file(root / "project.json"); }

  const fs::path& root() const { return root_; }
  fs::path operator/(const std::string& product) const { return root_ / product; }
  const Json& settings() const { return settings_; }
  // A null value removes the setting.
  void change_settings(const Json& changes);
  // Lets other processes in while this one waits for them.
  void while_shared(const std::function<void()>& wait) const;

  // Empty for a directory made from a ready DEM.
  const std::optional<Survey>& survey() const { return survey_; }
  const std::vector<std::string>& input_warnings() const { return input_warnings_; }
  // Views whose frames are missing or duplicates, with the reason.
  const std::map<std::string, std::string>& unusable_views() const { return unusable_views_; }
  // False for a directory that is used without its images.
  bool has_frames() const;
  Rover rover() const;
  const std::string& rover_text() const { return rover_text_; }

  // The hash of an input file's content. Where the inputs are out of reach it is the hash from when they were not.
  std::string content(const std::string& path) const;
  // A setting as a stage's record should hold it: a file counts by its content, not its name.
  Json setting_content(const std::string& key) const;

 private:
  void lock(Access access);
  void read_input();
  void read_settings_files();
  void find_unusable_views();
  void save() const;
  // Paths inside the directory are stored relative to it, so that it can move.
  Json moved(const Json& json, bool to_relative) const;

  fs::path root_;
  int lock_ = -1;
  std::vector<std::string> inputs_;
  Json settings_;
  std::optional<Survey> survey_;
  std::vector<std::string> input_warnings_;
  std::map<std::string, std::string> unusable_views_;
  std::map<std::string, std::string> contents_;
  std::string rover_text_;
};

}  // namespace shadowline
