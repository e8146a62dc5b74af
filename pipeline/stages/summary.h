#pragma once

#include "pipeline/stages/stage.h"

namespace shadowline {

// Gives a run's warnings, and keeps summary.json true after every stage, so that a run which dies does not look
// finished.
class Summary {
 public:
  explicit Summary(const WorkDirectory& work);

  void add(const api::StageOutcome& outcome, const StageReport& report);
  // Marks the run as complete, and notes which other products it left stale.
  api::RunResult finish();
  // The warnings so far that --strict makes errors.
  const std::vector<std::string>& faults() const { return faults_; }

 private:
  void add_warning(const std::string& warning);
  void skip(const std::string& view, const std::string& reason);
  void note_stale_products();
  void save() const;

  const WorkDirectory& work_;
  api::RunResult result_;
  std::vector<std::string> faults_;
  Json json_ = {{"complete", false},
                {"stages", Json::object()},
                {"views", Json::object()},
                {"warnings", Json::array()},
                {"stale", Json::object()}};
};

}  // namespace shadowline
