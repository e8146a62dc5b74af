#pragma once

#include <map>
#include <set>

#include "io/survey_input.h"
#include "io/text/json.h"

namespace shadowline {

// What a work directory's input files hold, as hashes. A file that goes away keeps its hash, so that what was made from
// it stays current, and nothing is made again without it.
class InputFiles {
 public:
  // To and from their keys of project.json.
  void load(const Json& project);
  void store(Json& project) const;

  // Empty for a file that could never be read. A frame's hash, under its path, covers all of its files.
  std::string content(const std::string& path) const;
  // The DEM's own file, and then those that belong to it. Empty for a directory that an older release wrote.
  const std::vector<std::string>& dem_files() const { return dem_files_; }
  // The frames', the clouds' and the DEM's files that have a hash, and are not there now.
  const std::set<std::string>& absent() const { return absent_; }
  // The same for one view, at this moment.
  std::vector<std::string> absent_from(const View& view) const;

  // Each of these hashes the files as they are now.
  void note_file(const std::string& path);
  void note_dem(const std::string& path);
  // A view's files that have gone lose their hash unless it `has_products`, and the view is then skipped.
  // The stops' clouds count as frames here and below.
  void note_frames(const std::vector<Survey>& stops, const std::function<bool(const View&)>& has_products);
  // Only looks for them.
  void find_absent_frames(const std::vector<Survey>& stops);

 private:
  std::map<std::string, std::string> contents_;
  std::vector<std::string> dem_files_;
  std::set<std::string> absent_;
};

// Whether any file of any frame, or any cloud, is there.
bool has_any_frame(const std::vector<Survey>& stops);

// Like `read_survey`. Mission images are whatever is there, so a pair that has lost some of its files would silently
// drop out. In that case the `earlier` input stays, unless new images have come. It may have no stops.
SurveyInput read_survey_again(const std::vector<fs::path>& inputs, const SurveyInput& earlier);

}  // namespace shadowline
