#pragma once

#include "core/types/rover.h"
#include "io/text/json.h"
#include "pipeline/api/request_options.h"
#include "pipeline/workspace/directory_lock.h"
#include "pipeline/workspace/input_files.h"
#include "pipeline/workspace/product_cache.h"

namespace shadowline {

inline fs::path to_path(const api::Path& path) { return path.string(); }

// A work directory: what it is made from and with which settings, locked for as long as the object lives.
// project.json holds enough to use it where the input files are not.
class WorkDirectory {
 public:
  using Access = DirectoryLock::Access;

  // What a new one is made from: images, or else a ready DEM.
  struct Source {
    std::vector<fs::path> inputs;
    fs::path dem;
  };

  // Opens an existing one, and reads its input again if that is still there.
  WorkDirectory(const fs::path& root, Access access);
  // Starts one, or starts an existing one afresh with this source and these settings. Its products stay, for reuse.
  // A folder that is not yet a work directory must hold nothing with one of the `product_names`.
  WorkDirectory(const fs::path& root, const Source& source, api::Settings settings,
                const std::vector<std::string>& product_names);

  static bool exists(const fs::path& root) { return fs::is_regular_file(root / "project.json"); }
  // From images or clouds. False for a folder that is no work directory. It takes no lock.
  static bool is_from_images(const fs::path& root);

  const fs::path& root() const { return root_; }
  fs::path operator/(const std::string& product) const { return root_ / product; }
  const api::Settings& settings() const { return settings_; }
  // Takes on the settings that are given, and drops those with the `dropped` keys that are not.
  void change_settings(api::Settings changes, const std::vector<std::string>& dropped);
  // Puts back the stored source and settings, after a change that was refused before it made anything.
  void undo_changes() const;
  // Lets other processes in while this one waits for them.
  void while_shared(const std::function<void()>& wait) const { lock_->while_shared(wait); }
  // What stages have handed on during this object's life.
  ProductCache& cache() const { return cache_; }

  // As the input states them: one for a single site, and none for a directory made from a ready DEM.
  const std::vector<Survey>& stops() const { return stops_; }
  bool is_from_dem() const { return stops_.empty(); }
  // Also for a single stop that is a cloud, or that was given within a folder of stops.
  bool is_traverse() const { return !stops_.empty() && stops_[0].odometry; }
  // Those of all stops.
  std::vector<const View*> views() const { return views_of(stops_); }
  // Empty for a directory made from images.
  const fs::path& ready_dem() const { return ready_dem_; }
  const std::vector<std::string>& input_warnings() const { return input_warnings_; }
  // Views whose frames are missing or duplicates, with the reason.
  const std::map<std::string, std::string>& unusable_views() const { return unusable_views_; }
  // False for a directory that is used without its images and clouds, or without some from which products were made.
  bool has_frames() const { return files_.absent().empty() && has_any_frame(stops_); }
  // The same for a ready DEM and the files that belong to it.
  bool has_ready_dem() const { return !ready_dem_.empty() && files_.absent().empty(); }
  // For those that are away while others are there. A directory that has none is an archive, and needs no warning.
  std::vector<std::string> absence_warnings() const;
  // Throws `InputError` if a file of the view is away whose content is known. What was made from it would be lost, and
  // the loss would pass for the result of that content.
  void require_known_files(const View& view) const;
  void require_ready_dem() const;
  Rover rover() const;

  // The hash of an input file's content. Where the inputs are out of reach it is the hash from when they were not.
  std::string content(const std::string& path) const { return files_.content(path); }
  // That of each of the ready DEM's files.
  Json ready_dem_content() const;
  // A setting as a stage's record should hold it: a file counts by its content, not its name. Null if it is not given.
  Json setting_content(const std::string& key) const;

 private:
  // A stop that the input no longer has is dropped only when the directory is started afresh. Else all stay as they
  // were.
  void read_input(bool is_afresh);
  void read_settings_files();
  void find_unusable_views();
  void save();

  fs::path root_;
  StoredHashes hashes_{root_};
  std::optional<DirectoryLock> lock_;
  std::vector<std::string> inputs_;
  fs::path ready_dem_;
  api::Settings settings_;
  std::vector<Survey> stops_;
  std::vector<std::string> input_warnings_;
  std::map<std::string, std::string> unusable_views_;
  // The stops that are kept although the input no longer has them.
  std::vector<std::string> vanished_stops_;
  InputFiles files_;
  // project.json as it was before this object changed it; empty if it has not, or there was none.
  std::string earlier_project_;
  std::string rover_text_;
  mutable ProductCache cache_;
};

}  // namespace shadowline
